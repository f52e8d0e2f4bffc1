"""`pyport compare`."""

import argparse
import contextlib
import copy
import importlib.util
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

from pyport.cli.common import add_timeout, check_outputs, say_how_to_run_export

SUMMARY = "Check your own Python port against its m-file, which runs in GNU Octave."
EXAMPLES = """
  pyport compare smooth.m filters:smooth --cases cases.json
  pyport compare peaks.m port.py:peaks --cases cases.mat --nout 2 --html report.html
  pyport compare smooth.m filters:smooth --cases cases.py --recording smooth.zip

cases.json lists the arguments of each case: [[[1, 2, 4, 8], 3], [[5, 0, 5], 1]]
The m-file and the port run with your rights, like any program.
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("m_file", metavar="FILE.m", help="the MATLAB function")
    add("port", metavar="module:function", help="the port; the module may be a .py file's path")
    add("--cases", metavar="FILE", required=True, help="JSON, or a .mat or .py file with `cases`")
    add("--nout", type=int, default=1, metavar="N", help="the number of outputs (default: 1)")
    add("--rtol", type=float, metavar="X", help="relative tolerance (default: by precision)")
    add("--atol", type=float, metavar="X", help="absolute tolerance (default: by precision)")
    add("--strict-shapes", action="store_true", help="tell rows, columns and 1-D arrays apart")
    add("--strict", action="store_true", help="fail on any caution")
    add("--path", action="append", default=[], metavar="DIR", help="add DIR to Octave's path")
    add("--package", action="append", default=[], metavar="NAME", help="load an Octave package")
    add_timeout(parser)
    add("--recording", metavar="FILE", help="replay FILE, or record it if it does not exist")
    mode = parser.add_mutually_exclusive_group().add_argument
    mode("--record", action="store_true", help="run Octave, and replace the recording")
    mode("--live", action="store_true", help="run Octave, and leave the recording as it is")
    mode("--export", metavar="DIR", help="only write the cases and a driver, to run in MATLAB")
    add("--json", metavar="FILE", help="write the whole report as JSON")
    add("--html", metavar="FILE", help="write the report as a page")


def run(options: argparse.Namespace) -> int:
    from pyport.verify import compare, export_cases

    if options.record and not options.recording:
        raise ValueError("--record needs --recording FILE, the file to write")
    if options.export and (options.json or options.html or options.recording):
        raise ValueError("--export compares nothing: leave out --json, --html and --recording")
    with _as_users_program():
        function, port_file = _load_port(options.port)
        inputs = [options.m_file, options.cases, port_file]
        if options.record:
            check_outputs([options.recording], inputs)
        check_outputs([options.json, options.html], [*inputs, options.recording])
        cases = _load_cases(options.cases)
        shared = {"nout": options.nout, "paths": options.path, "packages": options.package}
        if options.export:
            say_how_to_run_export(export_cases(options.m_file, cases, options.export, **shared))
            return 0
        names = "rtol", "atol", "strict_shapes", "strict", "recording", "record", "live", "timeout"
        shared |= {name: getattr(options, name) for name in names}
        report = compare(options.m_file, function, cases, **shared)
    if options.json:
        report.write_json(options.json)
    if options.html:
        report.write_html(options.html)
    print(report)
    return 0 if report.passed else 1


@contextlib.contextmanager
def _as_users_program() -> Iterator[None]:
    """Find modules in the working folder, and keep what they print out of the result."""
    before = sys.path[:]
    sys.path.insert(0, str(Path.cwd()))
    try:
        with contextlib.redirect_stdout(sys.stderr):
            yield
    except TypeError as error:  # cases that MATLAB has no values for
        raise ValueError(str(error)) from error
    finally:
        sys.path[:] = before


@contextlib.contextmanager
def _loading(name: str) -> Iterator[None]:
    try:
        yield
    except (Exception, SystemExit) as error:
        raise ValueError(f"{name} cannot be loaded: {type(error).__name__}: {error}") from error


def _load_port(text: str) -> tuple[Callable[..., Any], str | None]:
    """The function, and the file that holds it."""
    home, _, name = text.rpartition(":")
    if not home or not name:
        raise ValueError(f"Name the port as module:function or file.py:function, not {text!r}")
    with _loading(home):
        module = _import_file(Path(home)) if home.endswith(".py") else importlib.import_module(home)
    found: Any = module
    for part in name.split("."):
        found = getattr(found, part, None)
    if not callable(found):
        raise ValueError(f"{home} has no function {name!r}")
    return found, getattr(module, "__file__", None)


def _import_file(path: Path) -> ModuleType:
    sys.path.insert(0, str(path.absolute().parent))
    # A name that is taken, as by a port called signal.py, must not displace the module that has it.
    name = f"{path.stem}.py" if path.stem in sys.modules else path.stem
    specification = importlib.util.spec_from_file_location(name, path)
    assert specification is not None
    assert specification.loader is not None
    module = sys.modules[name] = importlib.util.module_from_spec(specification)
    specification.loader.exec_module(module)
    return module


def _load_cases(name: str) -> Any:
    from pyport.verify.case_files import read_cases

    if not name.endswith(".py"):
        return read_cases(name)
    with _loading(name):
        cases = getattr(_import_file(Path(name)), "cases", None)
        cases = cases() if callable(cases) else cases
        cases = list(map(copy.deepcopy, cases)) if isinstance(cases, Iterator) else cases
    if cases is None:
        raise ValueError(f"{name} must define `cases`, a list of argument tuples")
    return cases
