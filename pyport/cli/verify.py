"""`pyport verify`."""

import argparse
from pathlib import Path

from pyport.cli.common import (
    add_original,
    add_timeout,
    check_outputs,
    keywords_for,
    say,
    say_how_to_run_export,
)

SUMMARY = "Check the Python port against the paper's MATLAB code, case by case."
EXAMPLES = """
  pyport verify
  pyport verify --original listings/ --json verification.json
  pyport verify --export for-matlab/
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_original(parser)
    add = parser.add_argument
    add("--live", action="store_true", help="require Octave, and do not rely on recorded outputs")
    add("--json", metavar="FILE", help="write the result of every case to FILE")
    add_timeout(parser)
    add = parser.add_mutually_exclusive_group().add_argument
    add("--export", metavar="DIR", help="check nothing, and pack the cases to be run in MATLAB")
    add("--recording", metavar="FILE", help="check against the .mat file that an export saved")


def run(options: argparse.Namespace) -> int:
    from pyport._json import write_json
    from pyport.paper.original import find_original, matlab_ref
    from pyport.paper.verification.cases import case_table
    from pyport.paper.verification.references import export_table
    from pyport.paper.verification.run import verify
    from pyport.paper.verification.summary import summarise
    from pyport.verify import OctaveSession

    check_outputs([options.json], [options.original, options.recording])
    original = find_original(options.original)
    if options.export:
        if options.json or options.live:
            raise ValueError(
                "--export only writes the cases and checks nothing, so leave out --json and --live"
            )
        code = original or matlab_ref()
        say(f"Code: {code.description}")
        say_how_to_run_export(export_table(code, case_table(), Path(options.export)))
        return 0
    with OctaveSession() as session:
        report = verify(original, session, progress=say, **keywords_for(verify, vars(options)))
    if options.json:
        write_json(options.json, report)
    print(summarise(report))
    return 0 if report["passed"] else 1
