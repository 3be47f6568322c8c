"""``python -m benchmarks [SUITE ...]``. Run it on a quiet machine."""

import argparse
import importlib
import os
import sys

from benchmarks.tools import PEERS

SUITES = (
    "peers",
    "cliffs",
    "proofs",
    "analyze",
    "table1",
    "hermite",
    "lapack",
    "slicot",
    "cases",
    "factors",
    "campaigns",
    "methods",
    "scale",
    "section8",
    "capped",
    "startup",
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description="Exit code 1 if answers disagree.")
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"any of {', '.join(SUITES)}; by default peers")
    parser.add_argument("--only", default="", metavar="TEXT", help="only the problems whose name holds TEXT")
    parser.add_argument("--seeds", type=int, default=3, help="matrices for each problem (default 3)")
    parser.add_argument("--seed", type=int, default=1, help="of the campaigns on polyfloat (default 1)")
    parser.add_argument("--limit", type=float, default=25, metavar="SECONDS", help="for each run (default 25)")
    parser.add_argument("--peers", nargs="*", default=PEERS, choices=PEERS, help="by default all that are installed")
    parser.add_argument("--all-peers", action="store_true", help="also where a peer is known to pass the limit")
    parser.add_argument("--cases", default=os.environ.get("POLYEXACT_CASES"), help="the folder of real cases")
    options = parser.parse_args()
    if unknown := set(options.suites) - set(SUITES):
        parser.error(f"unknown suite {unknown.pop()}")
    passed = True
    for suite in options.suites or SUITES[:1]:
        print(f"\n## {suite}\n")
        passed &= importlib.import_module(f"benchmarks.{suite}").run(options)
    sys.exit(0 if passed else 1)


if __name__ == "__main__":
    main()
