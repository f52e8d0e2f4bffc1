"""`pyport compare`."""

import argparse
import shlex
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

from pyport.cli.common import (
    Progress,
    add_octave_path,
    add_seconds,
    add_timeout,
    check_outputs,
    keywords_for,
    say_how_to_run_export,
)
from pyport.cli.loading import as_users_program, load_cases, load_port

SUMMARY = "Check your Python port against a MATLAB function, a folder of them, or a script."
EXAMPLES = """
  pyport compare smooth.m filters:smooth --cases cases.json
  pyport compare smooth.m filters:smooth --cases cases.json --explore --trace
  pyport compare peaks.m port.py:peaks --cases cases.mat --nout 2 --html report.html
  pyport compare seawater_v3 seawater --cases cases.zip --strip-prefix sw_ --coverage
  pyport compare job.m job.py
  pyport compare saved.mat job.py
  pyport compare smooth.m filters:smooth --workspace saved.mat

A case is one set of arguments. This cases.json has two: [[[1, 2, 4, 8], 3], [[5, 0], 1]]

The MATLAB code runs in GNU Octave. Both sides run with your rights, like any program.
A function's cases run once in its own folder. Scripts, m-files that have to be rewritten,
and the further runs of --trace, --coverage and --explore, run in a temporary copy. That
is no sandbox: a command that is run by system, for one, can still change your files.
"""
_FOR_FUNCTIONS = "cases", "workspace", "nout", "strip_prefix", "explore", "save_findings"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("m_file", metavar="MATLAB", help="an m-file, a folder of functions, or a saved .mat file")
    add("port", metavar="PYTHON", help="module:function, file.py:function, a package, or a script")

    add = parser.add_argument_group("what to run").add_argument
    add("--cases", metavar="FILE", help="the inputs, in a .json, .py, .mat or captured file")
    add("--workspace", metavar="FILE.mat", help="one call that MATLAB saved, in place of --cases")
    add("--nout", type=int, metavar="N", help="how many outputs to compare (default: 1)")
    add("--strip-prefix", default="", metavar="TEXT", help="a prefix that only the m-files have")
    engines = ["octave", "matlab"]
    add(
        "--engine",
        choices=engines,
        default="octave",
        help="what runs a function's cases (default: octave)",
    )
    add("--jobs", type=int, default=1, metavar="N", help="run a folder's cases in N Octaves")
    add("--shared-random", action="store_true", help="give the port the m-file's random numbers")

    add = parser.add_argument_group("what passes").add_argument
    add(
        "--rtol", type=float, metavar="X", help="the relative tolerance (default: 1e-12 for double)"
    )
    add("--atol", type=float, metavar="X", help="the absolute tolerance (default: by magnitude)")
    add("--tol", type=float, metavar="X", help="allow this share of each array's largest magnitude")
    add("--strict-shapes", action="store_true", help="tell rows, columns and 1-D arrays apart")
    add("--strict", action="store_true", help="fail on any caution or unchecked function")
    add("--declare", metavar="FILE", help="a TOML file of the differences that you intend")

    add = parser.add_argument_group("looking further").add_argument
    add("--trace", action="store_true", help="find the line where the port goes wrong, and a fix")
    add_seconds(add, "--trace-timeout", 120.0, "the time for all tracing")
    add("--coverage", action="store_true", help="list the lines that no case ran")
    add("--explore", action="store_true", help="vary the cases to find an input that differs")
    add("--seed", type=int, default=0, metavar="N", help="the seed for --explore (default: 0)")
    add("--save-findings", metavar="FILE.zip", help="add what --explore finds to a file of cases")

    group = parser.add_argument_group("storing results")
    add = group.add_argument
    add("--json", metavar="FILE", help="write the whole report as JSON")
    add("--html", metavar="FILE", help="write the report as a page")
    add("--recording", metavar="FILE", help="use FILE in place of Octave, or make it if missing")
    add = group.add_mutually_exclusive_group().add_argument
    add("--record", action="store_true", help="run Octave, and replace the recording")
    add("--live", action="store_true", help="run Octave, and leave the recording as it is")
    add("--export", metavar="DIR", help="compare nothing, and pack the cases to be run in MATLAB")

    add_octave_path(parser)
    add_timeout(parser)


def run(options: argparse.Namespace) -> int:
    from pyport.verify.octave.process import starting_early

    with starting_early() if _is_live(options) else nullcontext():
        return _run(options)


def _is_live(options: argparse.Namespace) -> bool:
    """Whether the reference will be run in Octave."""
    is_saved = options.workspace or options.m_file.lower().endswith(".mat")
    is_recorded = options.recording and Path(options.recording).exists()
    return not (is_saved or is_recorded or options.export or options.engine == "matlab")


def _run(options: argparse.Namespace) -> int:
    from pyport.verify.octave.file_log import sparing
    from pyport.verify.steps import Interrupted

    _check_modes(options)
    try:
        outputs = options.json, options.html, options.recording if options.record else None
        with sparing(*outputs), Progress() as progress:
            options.progress = progress
            if _names_a_script(options):
                report = _compare_scripts(options)
            else:
                with as_users_program():
                    report = _compare_functions(options)
    except Interrupted as stop:
        print(stop.report)
        raise
    if options.export:
        return 0
    report = _with_command(report, options)
    if options.json:
        report.write_json(options.json)
    if options.html:
        report.write_html(options.html)
    print(report)
    return 0 if report.passed else 1


def _with_command(report: Any, options: argparse.Namespace) -> Any:
    """`report`, with the command line and the checksums of the further files that it names."""
    from pyport.verify.reports.provenance import checksums_of_files, without_home

    command = shlex.join(["pyport", *options.words])
    named = checksums_of_files([options.cases, options.declare, options.recording])
    return replace(report, command=without_home(command), checksums=report.checksums | named)


def _check_modes(options: argparse.Namespace) -> None:
    if options.record and not options.recording:
        raise ValueError("--record needs --recording FILE, the file to write")
    if options.export and (options.json or options.html or options.recording):
        raise ValueError("--export compares nothing: leave out --json, --html and --recording")
    if options.jobs != 1 and not Path(options.m_file).is_dir():
        raise ValueError(f"--jobs is for a folder, and {options.m_file} is none")
    if options.export and options.explore:
        raise ValueError("--explore needs Octave to answer as it goes, so it cannot be exported")


def _check_outputs(options: argparse.Namespace, port_file: str | None) -> None:
    inputs = [options.m_file, options.cases, options.workspace, port_file, options.declare]
    if options.record:
        check_outputs([options.recording], inputs)
    check_outputs([options.json, options.html, options.save_findings], [*inputs, options.recording])


def _check_for_functions(options: argparse.Namespace, is_folder: bool) -> None:
    if options.workspace and (is_folder or options.export or options.nout is not None):
        raise ValueError("--workspace is for one function, with neither --export nor --nout")
    if not (options.cases or options.workspace):
        raise ValueError("Give the inputs by --cases FILE, or a saved call by --workspace FILE.mat")
    if is_folder and options.nout is not None:
        raise ValueError("--nout is for one m-file: in a folder, each function has its own")
    if options.strip_prefix and not is_folder:
        raise ValueError(f"--strip-prefix is for a folder, and {options.m_file} is none")


def _compare_functions(options: argparse.Namespace) -> Any:
    """The report on one function or a folder, or None if the cases are only exported."""
    from pyport.verify import compare, compare_folder, export_cases
    from pyport.verify.folder import export_folder
    from pyport.verify.mcode.toolbox import locate

    is_folder = Path(options.m_file).is_dir()
    _check_for_functions(options, is_folder)
    function = None if is_folder else locate(options.m_file)[0]
    port, port_file = load_port(options.port, is_folder)
    _check_outputs(options, port_file)
    cases: Any = load_cases(options.cases, function) if options.cases else None

    given = vars(options) | {"nout": 1 if options.nout is None else options.nout}
    if options.export:
        export: Any = export_folder if is_folder else export_cases
        results = export(options.m_file, cases, options.export, **keywords_for(export, given))
        say_how_to_run_export(results)
        return None
    way_in: Any = compare_folder if is_folder else compare
    return way_in(options.m_file, port, cases, **keywords_for(way_in, given))


def _names_a_script(options: argparse.Namespace) -> bool:
    """Whether the command names a script. The port of a function is named as file.py:function."""
    reference = Path(options.m_file)
    if reference.is_dir():
        return False
    return (
        reference.suffix.lower() == ".mat" or _names_a_file(options.port) or _is_script(reference)
    )


def _is_script(file: Path) -> bool:
    from pyport.verify.mcode.statements import is_script
    from pyport.verify.mcode.toolbox import locate

    locate(file)  # which says so if it is missing or empty
    return is_script(file.expanduser().read_bytes())


def _compare_scripts(options: argparse.Namespace) -> Any:
    """Check the options, and make the comparison."""
    from pyport.verify.remarks import Advice
    from pyport.verify.script import compare_script, is_saved

    reference = options.m_file
    if is_saved(reference) and not _names_a_file(options.port):
        raise ValueError(
            f"A saved workspace is compared with a Python script, such as job.py. For a function, "
            f"run: pyport compare FILE.m {options.port} --workspace {reference}"
        )
    if not _names_a_file(options.port):
        raise ValueError(
            f"{reference} is a script, so it is compared with a Python script, as in: "
            f"pyport compare {reference} {Path(reference).stem}.py. If it calls your functions, "
            f"make cases of those calls: pyport capture {reference} --toolbox FOLDER "
            "--out cases.zip"
        )
    # If it is a function after all, compare_script says how to name that one's port.
    if is_saved(reference) or _is_script(Path(reference)):
        for name in _FOR_FUNCTIONS:
            if getattr(options, name):
                flag = f"--{name.replace('_', '-')}"
                raise ValueError(
                    f"{flag} is for functions, and a script has no arguments. Leave it out, as "
                    f"in: pyport compare {options.workspace or reference} {options.port}"
                )
        if options.export or options.engine == "matlab":
            flag = "--export" if options.export else "--engine"
            raise ValueError(f"A script needs no {flag}. {Advice('save-in-matlab')}")
    _check_outputs(options, options.port)
    return compare_script(reference, options.port, **keywords_for(compare_script, vars(options)))


def _names_a_file(port: str) -> bool:
    return port.lower().endswith(".py")
