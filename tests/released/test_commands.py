"""A script written for a release finds every command, argument and flag that it used."""

import click
import pytest
from click import Argument, Choice, IntRange, Option

from . import commands
from .stored import RELEASES, snapshot


@pytest.mark.parametrize("release", RELEASES)
def test_the_commands_are_kept(release):
    assert commands.breaks(snapshot(release, "commands"), commands.describe()) == []


EARLIER = {
    "input": Argument(["input"], nargs=-1),
    "side": Option(["--side"], type=Choice(["row", "column"]), default="row"),
    "digits": Option(["--digits"], type=IntRange(1, 9)),
    "output": Option(["-o", "--output"]),
    "verify": Option(["--verify"], is_flag=True),
    "balance": Option(["--balance/--no-balance"], default=None),
}


def breaks_after(change):
    later = [parameter for parameter in (EARLIER | change).values() if parameter is not None]
    old, new = (click.Command("run", params=params) for params in (list(EARLIER.values()), later))
    return commands.breaks(commands.describe_command("run", old), commands.describe_command("run", new))


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"verify": None}, "run --verify: gone"),
        ({"verify": Option(["--verify"])}, "run --verify: takes was 'nothing' and is 'text'"),
        ({"output": Option(["--output"])}, "run -o: gone"),
        ({"output": Option(["-o", "--output"], required=True)}, "run -o: it has become required"),
        ({"balance": Option(["--balance"], is_flag=True)}, "run --no-balance: gone"),
        ({"side": Option(["--side"], type=Choice(["row"]), default="row")}, "run --side: it takes only ['row']"),
        ({"side": Option(["--side"], default="column")}, "run --side: default was 'row' and is 'column'"),
        ({"digits": Option(["--digits"], type=IntRange(2, 9))}, "run --digits: it takes nothing below 2"),
        ({"digits": Option(["--digits"], type=IntRange(1, 8))}, "run --digits: it takes nothing above 8"),
        ({"input": Argument(["input"], required=False)}, "run #1: it takes only one value"),
        ({"second": Argument(["second"])}, "run #2: new and required"),
        ({"task": Option(["--task"], required=True)}, "run --task: new and required"),
    ],
)
def test_a_changed_command_is_a_break(change, reason):
    assert reason in breaks_after(change)


@pytest.mark.parametrize(
    "change",
    [
        {"quiet": Option(["--quiet"], is_flag=True)},
        {"verify": Option(["-v", "--verify"], is_flag=True)},
        {"side": Option(["--side"], type=Choice(["both", "row", "column"]), default="row")},
        {"digits": Option(["--digits"], type=int)},
        {"input": Argument(["source"], nargs=-1)},
    ],
)
def test_an_extended_command_is_no_break(change):
    assert breaks_after(change) == []
