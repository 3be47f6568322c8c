"""The command that checks a saved proof."""

import sys

import click

from polyexact.cli._group import polyexact


@polyexact.command(epilog="\b\nExample:\n  polyexact verify proof.json")
@click.argument("file", type=click.Path(readable=False, allow_dash=True))
def verify(file: str) -> None:
    """Check a file that was saved with --proof.

    Exit codes: 0 proven, 1 refuted, 2 unreadable. The work is done by polyexact/checker.py, which also runs alone.
    """
    from polyexact.checker import main

    sys.exit(main([file]))
