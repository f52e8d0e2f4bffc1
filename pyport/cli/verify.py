"""`pyport verify`."""

import argparse

from pyport.cli.common import add_original, add_timeout, check_outputs, say

SUMMARY = "Check the Python port against the paper's MATLAB code, case by case."
EXAMPLES = """
  pyport verify
  pyport verify --original listings/ --json verification.json
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_original(parser)
    parser.add_argument("--live", action="store_true", help="fail if there is no Octave to run")
    parser.add_argument("--json", metavar="FILE", help="write every case's verdicts to FILE")
    add_timeout(parser)


def run(options: argparse.Namespace) -> int:
    from pyport._json import write_json
    from pyport.paper.original import find_original
    from pyport.paper.summary import summarise
    from pyport.paper.verification import verify
    from pyport.verify.session import OctaveSession

    check_outputs([options.json], [options.original])
    original = find_original(options.original)
    with OctaveSession() as session:
        report = verify(original, session, live=options.live, timeout=options.timeout, progress=say)
    if options.json:
        write_json(options.json, report)
    print(summarise(report))
    return 0 if report["passed"] else 1
