"""Commands for campaigns and batches. The oracle loads NumPy, so it is imported only when they run."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from polyexact.cli._group import polyexact
from polyexact.cli._terminal import reporting_errors, showing_progress
from polyexact.errors import InputError

_TASKS = (
    "rank, determinant, zeros, poles, kernel, triangular, hermite, column-reduction, divisor, fraction, "
    "minimal-order or structure"
)
JOBS = click.option("--jobs", type=int, metavar="N", help="Local processes (default 1).")
SCHEDULER = click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers.")


@contextmanager
def _resumable() -> Iterator[None]:
    """Ctrl-C lets the work write what it has."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with reporting_errors(), showing_progress():
            yield
    except KeyboardInterrupt:
        click.echo("Stopped. The same command with this run's --folder goes on from here.", err=True)
        sys.exit(130)
    finally:
        signal.signal(signal.SIGINT, previous)


def _given(options: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


@polyexact.command(epilog="\b\nExample:\n  polyexact fuzz polyfloat:zeros --task zeros --examples 200 --seed 1")
@click.argument("target", required=False)
@click.option("--command", metavar='"PROGRAM ARGS"', help="In place of TARGET: a program that speaks lines of JSON.")
@click.option("--task", required=True, metavar="TASK", help=f"{_TASKS}.")
@click.option("--examples", type=int, metavar="N", help="Stop after N examples in all (default 1000).")
@click.option("--time", metavar="TIME", help="Stop after this time, such as 90s, 10m or 2h.")
@click.option("--seed", type=int, metavar="N", help="Reproduce a run.")
@click.option(
    "-o", "--folder", type=click.Path(), metavar="FOLDER", help="Where the campaign is kept, or resumed from."
)
@click.option("--strict", is_flag=True, help="Fail on warnings and refusals too.")
@click.option("--recheck", is_flag=True, help="After an edit: run only the failures saved in --folder.")
@JOBS
@SCHEDULER
@click.option("--data", metavar="DATA", help="integer (the default), realistic or all.")
@click.option("--regular", is_flag=True, help="Only regular matrices.")
@click.option("--plants", is_flag=True, help="For zeros and structure: give the target A, B, C, D.")
@click.option("--size", type=int, metavar="N", help="Most rows and columns (default 4; 12 with other --data).")
@click.option("--degree", type=int, metavar="N", help="Highest degree (default 3).")
@click.option("--square", is_flag=True, help="Only square matrices, or plants with as many inputs as outputs.")
@click.option("--scaling", type=int, metavar="K", help="Also scale rows and columns by up to 2^K.")
@click.option("--nearness", type=int, metavar="K", help="Also perturb the planted structure by 2^-K.")
@click.option("--decimal", is_flag=True, help="Also use decimals that doubles round.")
@click.option("--tolerance", type=float, metavar="X", help="The limit on backward errors (default 1e-8).")
@click.option("--timeout", type=float, metavar="SECONDS", help="For one call (default 5).")
@click.option("--memory", type=int, metavar="MB", help="For one call (default 2048).")
def fuzz(target: str | None, command: str | None, task: str, **options: Any) -> None:
    """Find the smallest input on which a numerical routine is wrong.

    TARGET is MODULE:FUNCTION or FILE.py:FUNCTION for Python, or FILE.m for MATLAB and Octave. For a program in any
    other language, give --command. The routine gets a coefficient array of shape (degree + 1, rows, columns), or
    A, B, C, D.

    The exit code is 0 if some answer was right and none wrong, 1 if not, and 2 for bad arguments or a refused folder.
    """
    from polyexact import oracle
    from polyexact.campaigns._text import campaign_text, recheck_text

    with _resumable():
        if target is not None and command is not None:
            raise InputError("give a target or --command, not both; put the program and its arguments in quotes")
        if target is None and command is None:
            raise InputError('give a target, such as mine:rank, mine.py:rank or myrank.m, or --command "PROGRAM ARGS"')
        routine = oracle.Command(command or "") if target is None else target
        campaign = oracle.fuzz(routine, task, **_given(options))
    click.echo((recheck_text if options["recheck"] else campaign_text)(campaign.summary, campaign.folder))
    if campaign.flagged == campaign.examples and not options["recheck"]:
        click.echo("warning: the routine warned or declined on every example, so nothing was tested", err=True)
    sys.exit(0 if campaign else 1)


@polyexact.command(epilog="\b\nExample:\n  polyexact batch matrices --folder truth --task smith --jobs 2")
@click.argument("inputs", type=click.Path())
@click.option("-o", "--folder", type=click.Path(), required=True, metavar="FOLDER", help="For the results.")
@click.option("--task", metavar="TASK", help=f"smith, {_TASKS} (the default).")
@click.option("--verify", is_flag=True, help="Prove each result by an independent route.")
@JOBS
@SCHEDULER
@click.option("--timeout", type=float, metavar="SECONDS", help="For one file (default 600).")
@click.option("--memory", type=int, metavar="MB", help="For one file (default 8192).")
def batch(inputs: str, folder: str, **options: Any) -> None:
    """Ground truth for every file in a folder."""
    from polyexact import oracle

    with _resumable():
        result = oracle.batch(inputs, folder, **_given(options))
    for name, cause in sorted(result.failures.items()):
        click.echo(f"{name}: {cause}", err=True)
    click.echo(f"{len(result.results):,} done, {len(result.failures):,} failed. Results: {result.folder}")
    sys.exit(0 if result else 1)
