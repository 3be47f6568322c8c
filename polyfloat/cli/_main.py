"""The entry point of the ``polyfloat`` command."""

from polyexact.cli.toolkit import add_completion, run
from polyfloat.cli import _factors, _matrices
from polyfloat.cli._command import polyfloat

COMMAND_MODULES = (_matrices, _factors)  # importing them registers their commands
add_completion(polyfloat)


def main() -> None:
    run(polyfloat)
