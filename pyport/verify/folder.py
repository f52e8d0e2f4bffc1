"""`compare_folder`: a whole folder of m-files against a Python package."""

import contextlib
import importlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType

from pyport.verify.case_files import load_cases
from pyport.verify.checking import (
    Case,
    Cases,
    Subject,
    coverage_of,
    read_table,
    report_on,
    with_traces,
)
from pyport.verify.export import export_toolbox
from pyport.verify.matching.declarations import Declare, Rules, read_declarations
from pyport.verify.matching.equality import Tolerance
from pyport.verify.octave.driver import Outcome
from pyport.verify.octave.header import header_of
from pyport.verify.octave.session import DEFAULT_TIMEOUT, OctaveSession
from pyport.verify.octave.sources import MFileError, PathLike, Toolbox, absolute
from pyport.verify.pairing import Ports, open_folder
from pyport.verify.reference import Settings, obtain
from pyport.verify.reports.folder_report import FolderReport, Function


@dataclass(frozen=True)
class _Folder:
    """`keys`, `rules` and `tables` are by function. One that returns nothing has no table."""

    toolbox: Toolbox
    keys: dict[str, str]
    rules: dict[str, Rules]
    tables: dict[str, list[Case]]
    notes: list[str]


def _read(
    folder: PathLike,
    cases: PathLike | Mapping[str, Cases],
    declare: Declare,
    paths: Sequence[PathLike],
    packages: Sequence[str],
) -> _Folder:
    toolbox, keys, notes = open_folder(folder, paths, packages)
    headers = {
        name: header for name, key in keys.items() if (header := header_of(toolbox.read(key)))
    }
    rules = read_declarations(declare, headers, whole=True)
    if not isinstance(cases, Mapping | str | Path):
        raise TypeError("A folder's cases are a file, or a dict of each function's cases by name")
    by_name = cases if isinstance(cases, Mapping) else load_cases(cases)
    if unknown := [str(name) for name in by_name if name not in keys]:
        raise ValueError(
            f"There are cases for {', '.join(unknown)}, which {folder} does not define"
        )
    tables = {}
    for name in keys:
        if name in by_name and (outputs := headers[name].outputs):
            nout = max(len(outputs) - ("varargout" in outputs), 1)
            tables[name] = read_table(by_name[name], name, nout, rules[name])
    return _Folder(toolbox, keys, rules, {name: x for name, x in tables.items() if x}, notes)


def export_folder(
    folder: PathLike,
    cases: PathLike | Mapping[str, Cases],
    out: PathLike,
    declare: Declare = None,
    paths: Sequence[PathLike] = (),
    packages: Sequence[str] = (),
) -> Path:
    found = _read(folder, cases, declare, paths, packages)
    calls = [case.call for table in found.tables.values() for case in table]
    return export_toolbox(found.toolbox, calls, out)


def compare_folder(
    folder: PathLike,
    package: ModuleType | str,
    cases: PathLike | Mapping[str, Cases],
    *,
    strip_prefix: str = "",
    declare: Declare = None,
    rtol: float | None = None,
    atol: float | None = None,
    strict_shapes: bool = False,
    recording: PathLike | None = None,
    record: bool = False,
    live: bool = False,
    timeout: float = DEFAULT_TIMEOUT,
    paths: Sequence[PathLike] = (),
    packages: Sequence[str] = (),
    session: OctaveSession | None = None,
    strict: bool = False,
    trace: bool = False,
    coverage: bool = False,
    progress: Callable[[str], None] = lambda message: None,
) -> FolderReport:
    """Compare each function in `folder` with its namesake, less `strip_prefix`, in `package`.

    `cases` is a file from `capture`, or a dict of each function's cases, which then ask for all its
    outputs. With `strict`, a function that has no port or no cases fails too. `progress` is told of
    each step. The other keywords are those of `compare`, and docs/toolbox.md is the guide.
    """
    tolerance = Tolerance(rtol, atol, strict_shapes)
    module = importlib.import_module(package) if isinstance(package, str) else package
    found, ports = _read(folder, cases, declare, paths, packages), Ports(module)
    functions, subjects = {}, []
    for name, key in found.keys.items():
        rules, table = found.rules[name], found.tables.get(name, [])
        home, dot, last = name.rpartition(".")
        try:
            port = (
                ports.named(rules.port)
                if rules.port
                else ports.find(home + dot + last.removeprefix(strip_prefix)) or ports.find(name)
            )
        except LookupError as error:
            functions[name] = Function(name, "unverified" if table else "no cases", str(error))
            continue
        if port is None:
            functions[name] = Function(name, "not ported", "it has cases" * bool(table))
        elif not table:
            functions[name] = Function(
                name, "no cases", "it returns nothing" * (not rules.header.outputs)
            )
        else:
            subjects.append(Subject(name, key, port, table, rules))
    # A recording takes in the unported functions too, so that porting them needs no Octave.
    names = found.tables if recording else [subject.name for subject in subjects]
    calls = {name: [case.call for case in found.tables[name]] for name in names}
    with contextlib.nullcontext(session) if session else OctaveSession() as octave:
        settings = Settings(octave, timeout, recording, record, live)
        reference = obtain(
            found.toolbox, calls, settings, _unverified, lambda x: progress(f"Octave: {x}")
        )
        for subject in subjects:
            progress(f"Python: {subject.name}")
            report = report_on(subject, found.toolbox, reference, tolerance, strict)
            if trace:
                report = with_traces(report, subject, found.toolbox, reference, settings)
            functions[subject.name] = Function.of(subject.name, report)
        lines = None
        if coverage:
            progress("Coverage")
            lines = coverage_of(subjects, found.keys.values(), found.toolbox, reference, settings)
    return FolderReport(
        absolute(folder).name,
        module.__name__,
        reference.origin,
        tolerance,
        reference.environment,
        {name: functions[name] for name in found.keys},
        strict,
        tuple(found.notes),
        lines,
    )


def _unverified(error: MFileError) -> Outcome:
    return Outcome(error=str(error), unverified=str(error).splitlines()[0])
