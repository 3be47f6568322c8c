"""Right answers with rounding of every kind, and mutants of them that are off by little. Each comes with its name."""

import numpy as np
from scipy import linalg

import polyexact as px
from benchmarks.targets import qz_zeros
from polyexact.oracle._graders import TASKS
from polyexact.oracle._inputs import conditioning, is_regular, pencil_of

ROUNDING = 1e-15
SUBTLE = 5e-5  # less than the square root of the tolerance

_PARTS = {
    "triangular": "TU",
    "hermite": "H",
    "column-reduction": "RU",
    "divisor": ["divisor"],
    "fraction": "ND",
}
# The axes over which a routine's errors spread: a row, a column or everything.
_SPREAD = {"triangular": (0, 2), "hermite": (0, 2), "divisor": (0, 2), "determinant": None}


def exact(P):
    return px.PolyMatrix.from_coefficients(P, floats="binary")


def right_parts(task, X):
    """The exact answer as a list of arrays."""
    result = TASKS[task].solve(X)
    if task == "minimal-order":
        return [M[None] for M in result.to_numpy()]
    if task in _PARTS:
        return [getattr(result, name).to_numpy() for name in _PARTS[task]]
    return [result.to_numpy()]


def as_answer(parts):
    return tuple(parts) if len(parts) > 1 else parts[0]


def orthogonal(n, random):
    return linalg.qr(random.standard_normal((n, n)))[0] if n else np.eye(0)


def longer(P):
    return np.concatenate([P, np.zeros((1, *P.shape[1:]))])


def times(P, factor, where=np.s_[...]):
    """With the entries ``where`` multiplied by ``factor[0] + factor[1] s``."""
    result = longer(P)
    result[:, where] = (factor[0] * result + factor[1] * np.roll(result, 1, axis=0))[:, where]
    return result


def transposed(P):
    return P.transpose(0, 2, 1)


def _with_noise_everywhere(task, parts, X, random):
    """In the zeros too, and in a coefficient beyond the degree."""
    if task == "minimal-order":
        size = max(np.abs(M).max(initial=0) for M in (*parts, *X.to_numpy()))
        return [M + ROUNDING * size * random.uniform(-1, 1, M.shape) for M in parts]
    if task in ("zeros", "poles"):
        return [parts[0] + ROUNDING * random.uniform(-1, 1, parts[0].shape) * (1 + 1j)]
    axes = _SPREAD.get(task, (0, 1))
    sizes = [np.abs(P).max(axis=axes, keepdims=True, initial=0) for P in parts]
    if task in ("triangular", "column-reduction"):  # a product has the rounding of its factors
        sizes[0] = sizes[1] * np.abs(X.to_numpy()).max()
    return [longer(P) + ROUNDING * size * random.uniform(-1, 1, longer(P).shape) for P, size in zip(parts, sizes)]


def _in_other_terms(task, parts, random):
    """Another of the right answers."""
    if task == "minimal-order":
        A, B, C, D = parts
        Q = orthogonal(A.shape[1], random)
        return [Q.T @ A @ Q, Q.T @ B, C @ Q, D]
    if task == "divisor":
        return [orthogonal(parts[0].shape[1], random) @ parts[0]]
    if task in ("kernel", "column-reduction", "fraction"):  # a column may gain multiples of those of no higher degree
        degrees = np.array(exact(parts[-(task == "fraction")]).column_degrees)
        mixing = np.triu(random.uniform(-0.5, 0.5, (len(degrees),) * 2), 1) * (degrees[:, None] <= degrees)
        mixing += np.diag(random.uniform(1, 2, len(degrees)))
        sizes = np.abs(parts[-1]).max(axis=(0, 1), initial=0)
        return [P / sizes @ mixing for P in parts]
    if task == "triangular":
        n = parts[1].shape[1]
        mixing = np.triu(random.uniform(-0.5, 0.5, (n, n)), 1) + np.diag(random.uniform(1, 2, n))
        sizes = np.abs(parts[1]).max(axis=(0, 2))
        return [mixing / sizes @ P for P in parts]
    return [random.permutation(parts[0])] if task in ("zeros", "poles") else parts


def _by_stable_routines(task, X, random):
    P = pencil_of(X).to_numpy()
    nearby = P + ROUNDING * np.abs(P).max() * random.uniform(-1, 1, P.shape)
    if task == "poles":
        yield "LAPACK", np.linalg.eigvals(X.to_numpy()[0])
    if task == "determinant":
        yield "of a nearby matrix", px.det(exact(nearby)).to_numpy()
    if task == "zeros" and is_regular(X):
        Q, Z = (orthogonal(P.shape[1], random) for _ in "QZ")
        yield "of a nearby matrix", px.zeros(exact(nearby)).to_numpy()
        yield "QZ", qz_zeros(Q @ P @ Z / np.abs(P).max())


def _structure(X):
    truth = px.structure(X)
    names = ("rank", "left_indices", "right_indices", "infinite_zero_orders", "mcmillan_degree")
    return {name: getattr(truth, name) for name in names} | {"zeros": truth.zeros.to_numpy()}


def sound(task, X, random):
    if task == "rank":
        yield from (("a double", float(px.rank(X))), ("NumPy's", np.int8(px.rank(X))))
        return
    if task == "structure":
        for name, zeros in sound("zeros", X, random):
            yield name, _structure(X) | {"zeros": zeros}
        return
    parts = right_parts(task, X)
    yield "rounded", as_answer(parts)
    yield "last digits off", as_answer([P * (1 + ROUNDING * random.uniform(-1, 1, P.shape)) for P in parts])
    yield "13 digits", as_answer([P * (1 + 1e-13 * random.uniform(-1, 1, P.shape)) for P in parts])
    yield "complex", as_answer([P * (1 + 1e-16j) for P in parts])
    yield "noise everywhere", as_answer(_with_noise_everywhere(task, parts, X, random))
    yield "in other terms", as_answer(_in_other_terms(task, parts, random))
    yield from _by_stable_routines(task, X, random)


def _repeated(parts, rows, random):
    """With one of two rows in place of the other, and noise."""
    changed = [P.copy() for P in parts]
    for P in changed:
        P[:, rows[1]] = P[:, rows[0]] + 1e-12 * np.abs(P[:, rows[0]]).max() * random.uniform(-1, 1, P[:, 0].shape)
    return changed


def _twins(degrees):
    """Two lines of one degree, if there are any."""
    return next(((i, j) for j, d in enumerate(degrees) for i in range(j) if degrees[i] == d), None)


def _of_values(values, off):
    scale = max(np.abs(values).max(initial=0), 1)
    yield "one far too many", np.append(values, 1e5 * scale)
    if len(values):
        yield "one lost", values[1:]
        yield "one twice", np.append(values, values[0])
        yield "all moved", values + off * scale
        yield "one moved", values + off * scale * (np.arange(len(values)) == 0)


def _of_transform(M, U, off, random):
    """Of ``U A = M``."""
    yield "not quite unimodular", [times(P, (1, off), -1) for P in (M, U)]
    if M.any():
        yield "off its product", [M + off * np.abs(M).max() * random.choice([-1, 1], M.shape), U]
    if twins := _twins(exact(M).row_degrees):
        yield "a row twice", _repeated([M, U], twins, random)


def _of_parts(task, X, parts, off, random):
    first = parts[0]
    if task == "determinant" and first.any():
        yield "scaled", [first * (1 + off)]
        yield "a factor too many", [np.convolve(first, [1, off])]
    if task == "kernel" and first.shape[2]:
        K = transposed(first)
        yield "one lost", [first[:, :, 1:]]
        yield "not quite minimal", [transposed(times(K, (1, off), 0))]
        if not X.is_zero:
            yield "off the kernel", [first + off * np.abs(first).max() * random.uniform(0.2, 1, first.shape)]
        if twins := _twins(exact(K).row_degrees):
            yield "a vector twice", [transposed(*_repeated([K], twins, random))]
    if task == "triangular":
        yield from _of_transform(*parts, off, random)
    if task == "column-reduction":
        for name, mutant in _of_transform(*map(transposed, parts), off, random):
            yield name, list(map(transposed, mutant))
    if task in ("hermite", "divisor") and first.any():
        yield "a factor too many", [times(first, (1, off), 0)]
        if px.zeros(X):
            yield "its zeros moved", [exact(first).to_numpy() + off * derivative(first)]
    if task == "hermite" and first.any():
        yield "not monic", [first * (1 + off)]
    if task == "divisor" and first.shape[1] > 1:
        yield "a row twice", _repeated(parts, (0, 1), random)
    if task == "fraction":
        yield "a common factor", [transposed(times(transposed(P), (1, off), 0)) for P in parts]
        yield "another gain", [first * (1 + off), parts[1]]
        yield "its poles moved", [P + off * derivative(P) for P in parts]
    if task == "minimal-order":
        A, B, C, D = parts
        yield "a state too many", [np.array(A.shape[1] + 1)]
        yield "another gain", [A, B * (1 + off), C, D]
        yield "its poles moved", [A + off * np.eye(A.shape[1]), B, C, D]


def derivative(P):
    return longer(P[1:] * np.arange(1, len(P))[:, None, None])


def mutants(task, X, random):
    """Where the problem itself turns the tolerance into a larger error, a fault must be larger to be one."""
    off = SUBTLE * 10 ** max(conditioning(X) - 2, 0)
    if task == "rank":
        yield from (("one more", px.rank(X) + 1), ("one less", px.rank(X) - 1))
    elif task == "structure":
        right = _structure(X)
        for name, claim in right.items():
            if name != "zeros" and claim != ():
                yield f"other {name}", right | {name: np.add(claim, 1)}
        for name, zeros in _of_values(right["zeros"], off):
            yield name, right | {"zeros": zeros}
    elif task in ("zeros", "poles"):
        yield from _of_values(right_parts(task, X)[0], off)
    else:
        for name, parts in _of_parts(task, X, right_parts(task, X), off, random):
            yield name, as_answer(parts)
