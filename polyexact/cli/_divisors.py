"""Commands for divisors, multiples and polynomial equations."""

from typing import Any

import polyexact as px
from polyexact.cli._command import Fields, Request, choice, command, flag, inputs, provable
from polyexact.cli._group import polyexact

COFACTORS = flag("--transform", "Also give the cofactors X1, X2, ... that take the inputs to the result.")
EQUATION_SIDE = choice("--side", "row", "column", help="X D + Y N, or its dual D X + N Y.")
MINIMIZE = choice("--minimize", "both", "X", "Y", help="Whose degree is lowered first.")


@command(polyexact, '"[s^2 - 1, 0]" "[s + 1, 0; 0, s]"', provable)
@inputs("INPUTS...")
@COFACTORS
def gcrd(request: Request, inputs: tuple[str, ...], transform: bool) -> Fields:
    """The greatest common right divisor, with quotients."""
    return request.reported(px.gcrd(*map(request.polymatrix, inputs)), transform=transform)


@command(polyexact, '"[s^2, s]" "[s^3]"', provable)
@inputs("INPUTS...")
@COFACTORS
def gcld(request: Request, inputs: tuple[str, ...], transform: bool) -> Fields:
    """The greatest common left divisor, with quotients."""
    return request.reported(px.gcld(*map(request.polymatrix, inputs)), transform=transform)


@command(polyexact, '"s^2 - 1" "s^2 + s" --transform')
@inputs("INPUTS...")
@COFACTORS
def lclm(request: Request, inputs: tuple[str, ...], transform: bool) -> Fields:
    """The least common left multiple."""
    return request.reported(px.lclm(*map(request.polymatrix, inputs)), transform=transform)


@command(polyexact, '"[s, 0; 0, 1]" "[1; 1]"')
@inputs("INPUTS...")
@COFACTORS
def lcrm(request: Request, inputs: tuple[str, ...], transform: bool) -> Fields:
    """The least common right multiple."""
    return request.reported(px.lcrm(*map(request.polymatrix, inputs)), transform=transform)


@command(polyexact, '"s + 1" "s^2 - 1"', provable)
@inputs("N", "D")
def right_coprime(request: Request, n: str, d: str) -> Fields:
    """Test a pair for right coprimeness, and make it so."""
    return request.reported(px.right_coprime(request.polymatrix(n), request.polymatrix(d)))


@command(polyexact, '"[s, s^2]" "s^3"', provable)
@inputs("N", "D")
def left_coprime(request: Request, n: str, d: str) -> Fields:
    """Test a pair for left coprimeness, and make it so."""
    return request.reported(px.left_coprime(request.polymatrix(n), request.polymatrix(d)))


@command(polyexact, '"s + 1" "s^2"')
@inputs("N", "D")
@EQUATION_SIDE
@MINIMIZE
def bezout(request: Request, n: str, d: str, **options: Any) -> Fields:
    """Solve X D + Y N = I and Xh D + Yh N = 0."""
    result = px.bezout(*map(request.polymatrix, (n, d)), **options)
    return request.reported(result)


@command(polyexact, '"1" "s^2" "(s + 1)^3"')
@inputs("N", "D", "C")
@EQUATION_SIDE
@MINIMIZE
def diophantine(request: Request, n: str, d: str, c: str, **options: Any) -> Fields:
    """Solve X D + Y N = C with least degree."""
    result = px.diophantine(*map(request.polymatrix, (n, d, c)), **options)
    return request.reported(result)
