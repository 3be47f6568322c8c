"""Proof files for the tests: seeded results of every covered kind, and the checker's verdict."""

import json
from random import Random

import polyexact as px
from polyexact import checker
from polyexact.io._proofs import report_with_proof

MODULI = [None, None, 2, None, 3, None, 2**61 - 1, 2**89 - 1]


def document_of(result, transform=False):
    return json.loads(report_with_proof(result, transform=transform).render("json"))


def verdict(document):
    """The exit code and the message, of a document or of bytes."""
    try:
        return 0, checker.check(document if isinstance(document, bytes) else json.dumps(document).encode())
    except checker.Refuted as failure:
        return 1, str(failure)
    except checker.Unreadable as failure:
        return 2, str(failure)


class Examples:
    """Any shape and rank, with factors that repeat."""

    def __init__(self, seed, size=3):
        self.random, self.modulus, self.size = Random(seed), MODULI[seed % len(MODULI)], size
        self.s = px.Polynomial("s", modulus=self.modulus)

    def length(self):
        return self.random.choice([0, *range(1, self.size + 1), *range(1, self.size + 1), self.size])

    def filled(self, m, n, degree):
        if 0 in (m, n):
            return px.parse(f"zeros({m}, {n})", modulus=self.modulus)
        numbers = [0, 0, 1, 1, -1, 2, 3, self.s**0 / 5]

        def entry():
            return sum(self.random.choice(numbers) * self.s**k for k in range(degree + 1))

        return px.PolyMatrix([[entry() for _ in range(n)] for _ in range(m)], modulus=self.modulus)

    def matrix(self, m=None, n=None):
        m, n = (self.length() if size is None else size for size in (m, n))
        if self.random.random() < 0.4 or not (inner := self.length()):
            return self.filled(m, n, self.random.choice([-1, 0, 1, 1, 2, 2]))
        factors = [self.random.choice([1, self.s, self.s, self.s**2, self.s + 1]) for _ in range(inner)]
        middle = [[f * (i == j) for j in range(inner)] for i, f in enumerate(factors)]
        return self.filled(m, inner, 0) @ px.PolyMatrix(middle, modulus=self.modulus) @ self.filled(inner, n, 1)

    def rational(self, m=None, n=None):
        N, s = self.matrix(m, n), self.s
        if 0 in N.shape or self.random.random() < 0.3:
            return N
        return px.RationalMatrix([[p / self.random.choice([s**0, s, s**2, s + 1]) for p in row] for row in N])

    def system(self):
        if self.random.random() < 0.5:
            return self.rational()
        n, m, p = self.length(), self.length(), self.length()
        parts = (self.filled(*shape, 0) for shape in ((n, n), (n, m), (p, n), (p, m)))
        extra = self.filled(p, m, self.random.choice([-1, -1, 0])) * self.s
        return px.StateSpace(*parts, polynomial_part=extra, dt=self.random.choice([None, 0.5, True]), variable="s")

    def side(self):
        return self.random.choice(["row", "column"])

    def popov(self):
        A, side = self.matrix(), self.side()
        spread = self.random.choice([0, 3])
        return px.popov(
            A, side=side, shifts=[self.random.randint(-spread, spread) for _ in range(A.shape[side == "row"])]
        )

    def blocks(self, count, turn):
        n = self.length()
        factor = self.matrix(n, n) ** self.random.randint(0, 1)
        blocks = [self.filled(self.length(), n, 1) @ factor for _ in range(count)]
        return [A.T if turn else A for A in blocks]


RESULTS = {
    "hermite": lambda x: px.hermite(x.matrix(), side=x.side(), method=x.random.choice(["auto", "P", "T"])),
    "hermite-integral": lambda x: px.hermite(x.matrix(), side=x.side(), normalize="integral"),
    "triangularize": lambda x: px.triangularize(x.matrix(), side=x.side()),
    "popov": Examples.popov,
    "row-reduce": lambda x: px.row_reduce(x.matrix()),
    "column-reduce": lambda x: px.column_reduce(x.matrix()),
    "smith": lambda x: px.smith(x.matrix()),
    "smith-mcmillan": lambda x: px.smith_mcmillan(x.system()),
    "det": lambda x: px.det(x.rational(n := x.length(), n)),
    "rank": lambda x: px.rank(x.rational()),
    "left-kernel": lambda x: px.left_kernel(x.rational()),
    "right-kernel": lambda x: px.right_kernel(x.rational()),
    "gcrd": lambda x: px.gcrd(*x.blocks(x.random.randint(1, 3), False)),
    "gcld": lambda x: px.gcld(*x.blocks(x.random.randint(1, 3), True)),
    "right-coprime": lambda x: px.right_coprime(*x.blocks(2, False)),
    "left-coprime": lambda x: px.left_coprime(*x.blocks(2, True)),
    "left-fraction": lambda x: px.left_fraction(x.system()),
    "right-fraction": lambda x: px.right_fraction(x.system()),
}
