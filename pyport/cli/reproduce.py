"""`pyport reproduce`."""

import argparse
import shlex
from pathlib import Path

from pyport.cli.common import Progress, add_original, say

SUMMARY = "Reproduce the paper's figures and claims, in a report that can be cited."
EXAMPLES = """
  pyport reproduce --out reproduction
  pyport reproduce --out reproduction --quick --original listings/
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", metavar="DIR", required=True, help="the folder to write to")
    parser.add_argument("--quick", action="store_true", help="time fewer and shorter inputs")
    add_original(parser)


def run(options: argparse.Namespace) -> int:
    from pyport._atomic import check_writable, write_together
    from pyport.paper.original import find_original
    from pyport.paper.reproduction.report import port_against_octave
    from pyport.paper.reproduction.run import reproduce

    original, folder = find_original(options.original), Path(options.out)
    folder.mkdir(parents=True, exist_ok=True)
    check_writable(folder / "report.html")
    # The report is for others, so it names no folder of this machine.
    command = ["pyport", "reproduce", "--out", "DIR", *["--quick"] * options.quick]
    command += ["--original", "LISTINGS"] if original else []
    with Progress() as progress:
        results, files = reproduce(original, options.quick, shlex.join(command), progress)
    write_together({folder / name: content for name, content in files.items()})

    for title, claims in (
        ("", results["claims"]),
        ("\nControls, which should fail:\n", results["controls"]),
    ):
        print(title, end="")
        for claim in claims:
            print(f"{claim['verdict']:<15} {claim['claim']} ({claim['result']})")
    if results["timing"]["port_departure"] is not None:
        print(f"\n{port_against_octave(results['timing'])}")
    print(f"\nMATLAB code: {results['matlab_code'] or 'not run'}")
    print(f"Port against reference: {'PASSED' if results['passed'] else 'FAILED'}")
    print(f"Report: {folder / 'report.html'}")
    for gap in results["missing"]:
        say(f"Missing: {gap}")
    return 0 if results["passed"] else 1
