"""Errors that say where in the input they arose."""

from collections.abc import Iterator
from contextlib import contextmanager

from polyexact.errors import InputError


@contextmanager
def naming(place: object) -> Iterator[None]:
    """An `InputError` from the block keeps its type, and has the place before its message."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None
