"""Commands for the forms of a polynomial matrix."""

from typing import Any

import click

import polyexact as px
from polyexact.cli._command import SIDE, TRANSFORM, Fields, Request, choice, command, inputs, provable
from polyexact.cli._group import polyexact
from polyexact.forms._hermite import METHODS

METHOD = choice("--method", *METHODS, help="The fast path, or Algorithm P or T.")
MAX_DIGITS = click.option(
    "--max-digits", type=int, metavar="N", help="Round the rows to N digits: an approximate result."
)


@command(polyexact, '"[s, 1; s^2, 2s + 1]" --transform', provable)
@inputs("INPUT")
@SIDE
@METHOD
@choice("--normalize", "monic", "integral", help="Monic pivots, or rows of coprime integers.")
@MAX_DIGITS
@TRANSFORM
def hermite(request: Request, input: str, transform: bool, **options: Any) -> Fields:
    """The Hermite form."""
    result = px.hermite(request.polymatrix(input), **options)
    return request.reported(result, transform=transform)


@command(polyexact, '"[s^2, 0; 0, s^2 + s]" --verify', provable)
@inputs("INPUT")
@METHOD
@TRANSFORM
def smith(request: Request, input: str, transform: bool, **options: Any) -> Fields:
    """The Smith form and its invariant factors."""
    result = px.smith(request.polymatrix(input), **options)
    return request.reported(result, transform=transform)


@command(polyexact, '"[s, s^3; 2s, 1]"', provable)
@inputs("INPUT")
@SIDE
@MAX_DIGITS
@TRANSFORM
def triangularize(request: Request, input: str, transform: bool, **options: Any) -> Fields:
    """A triangular form, by Algorithm T."""
    result = px.triangularize(request.polymatrix(input), **options)
    return request.reported(result, transform=transform)


@command(polyexact, '"s^3 + 1" "2s - 1"')
@inputs("DIVIDEND", "DIVISOR")
def pseudo_divide(request: Request, dividend: str, divisor: str) -> Fields:
    """Division with the least premultiplier, by Algorithm M."""
    result = px.pseudo_divide(request.polynomial(dividend), request.polynomial(divisor))
    return request.reported(result)


@command(polyexact, '"[s^2 + 1, s; s^3, s^2 + 1]"', provable)
@inputs("INPUT")
@TRANSFORM
def row_reduce(request: Request, input: str, transform: bool) -> Fields:
    """A row-reduced form."""
    return request.reported(px.row_reduce(request.polymatrix(input)), transform=transform)


@command(polyexact, '"[1, s; s, s^2 + 1]"', provable)
@inputs("INPUT")
@TRANSFORM
def column_reduce(request: Request, input: str, transform: bool) -> Fields:
    """A column-reduced form."""
    return request.reported(px.column_reduce(request.polymatrix(input)), transform=transform)


def _integers(text: str) -> list[int]:
    return [int(part) for part in text.replace(",", " ").split()]


@command(polyexact, '"[s^2 + 1, s; s^3, s^2 + 1]" --shifts 0,2', provable)
@inputs("INPUT")
@SIDE
@click.option("--shifts", type=_integers, metavar="K,K,...", help="What to add to the degrees in each column (row).")
@TRANSFORM
def popov(request: Request, input: str, transform: bool, **options: Any) -> Fields:
    """The shifted Popov form."""
    return request.reported(px.popov(request.polymatrix(input), **options), transform=transform)
