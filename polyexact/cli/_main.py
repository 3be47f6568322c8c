"""The entry point of the ``polyexact`` command."""

from polyexact.cli import _divisors, _forms, _linear, _oracle, _systems, _verify
from polyexact.cli._group import polyexact
from polyexact.cli._terminal import add_completion, run

COMMAND_MODULES = (_forms, _linear, _divisors, _systems, _verify, _oracle)  # importing them registers their commands
add_completion(polyexact)


def main() -> None:
    run(polyexact)
