"""`pyport reproduce`."""

import argparse
from pathlib import Path
from typing import Any

from pyport.cli.common import Progress, add_original, say

SUMMARY = "Reproduce the paper's figures and claims, in a report that can be cited."
EXAMPLES = """
  pyport reproduce --out reproduction
  pyport reproduce --out reproduction --quick --original listings/
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--out", metavar="DIR", required=True, help="the folder for the report, figures and data")
    add("--quick", action="store_true", help="time a few short inputs, too few to test the cost")
    add_original(parser)


def run(options: argparse.Namespace) -> int:
    from pyport._atomic import check_writable, write_together
    from pyport.paper.original import find_original
    from pyport.paper.reproduction.run import reproduce

    original, folder = find_original(options.original), Path(options.out)
    folder.mkdir(parents=True, exist_ok=True)
    check_writable(folder / "report.html")
    # The report quotes the command. It is for others, so it names no folder of this machine.
    command = "pyport reproduce --out DIR"
    if options.quick:
        command += " --quick"
    if original:
        command += " --original LISTINGS"
    with Progress() as progress:
        results, files = reproduce(original, options.quick, command, progress)
    write_together({folder / name: content for name, content in files.items()})
    _print_summary(results, folder / "report.html")
    return 0 if results["passed"] else 1


def _print_summary(results: dict[str, Any], report: Path) -> None:
    from pyport.paper.reproduction.report import port_against_octave

    _print_claims(results["claims"])
    print("\nControls, which should fail:")
    _print_claims(results["controls"])
    if results["timing"]["port_departure"] is not None:
        print(f"\n{port_against_octave(results['timing'])}")
    print(f"\nMATLAB code: {results['matlab_code'] or 'not run'}")
    print(f"Port against reference: {'PASSED' if results['passed'] else 'FAILED'}")
    print(f"Report: {report}")
    for gap in results["missing"]:
        say(f"Missing: {gap}")


def _print_claims(claims: list[dict[str, Any]]) -> None:
    for claim in claims:
        print(f"{claim['verdict']:<15} {claim['claim']} ({claim['result']})")
        if claim["cause"]:
            print(f"{'':<15} {claim['cause']}")
