"""`compare` and `export_cases`: the harness, for any m-file and its port."""

import contextlib
import copy
import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from pyport.verify import doubts
from pyport.verify.export import write_export
from pyport.verify.matching import cautions
from pyport.verify.matching.equality import Tolerance
from pyport.verify.matching.verdict import run_python
from pyport.verify.octave.driver import Call
from pyport.verify.octave.session import DEFAULT_TIMEOUT, OctaveSession
from pyport.verify.octave.sources import PathLike, Toolbox, locate
from pyport.verify.reference import Settings, obtain
from pyport.verify.reports.case_result import explain
from pyport.verify.reports.report import Report

Cases: TypeAlias = Iterable[Any] | Mapping[str, Any]


class _Case(NamedTuple):
    label: str
    arguments: tuple[Any, ...]
    call: Call


def compare(
    m_file: PathLike,
    function: Callable[..., Any],
    cases: Cases,
    nout: int = 1,
    *,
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
) -> Report:
    """Run each case through `m_file` in GNU Octave and through `function`, and compare.

    The m-file runs with your rights, like any program. docs/compare.md has the whole guide.

    Parameters
    ----------
    m_file : path
        A file that defines a MATLAB function. It runs in its own folder.
    function : callable
        The port. It gets copies of the arguments, and returns a tuple if `nout` is above 1.
    cases : iterable, or dict of named cases
        Each is a tuple or a list of arguments. Anything else is the only argument.
    nout : int
        How many outputs to ask for. All are compared.
    rtol, atol : float, optional
        An element agrees if ``|port - reference| <= atol + rtol·|reference|``. By default `rtol`
        is 1e-12 for double and 1e-5 for single, `atol` is 1e-14 or 1e-6 of the output's largest
        magnitude, and integers must be equal.
    strict_shapes : bool
        Tell rows, columns and 1-D arrays apart.
    recording : path, optional
        If this file exists, it stands in for Octave. If not, Octave's results are stored in it.
    record : bool
        Run Octave and replace `recording`.
    live : bool
        Run Octave even though `recording` exists. That is left as it is, and must be fresh.
    timeout : float
        The seconds that Octave may spend on one case.
    paths, packages : sequence
        Folders to add to Octave's path, and Octave packages to load.
    session : OctaveSession, optional
        An Octave to reuse. Otherwise one is started and stopped, which takes a second or two.
    strict : bool
        Fail on any of the report's `cautions`.

    Raises
    ------
    MFileError
        The m-file is missing, is a script or does not parse, or a package is not installed.
    RecordingError
        The recording is stale or damaged, or is missing and cannot be made.
    OctaveError
        Octave is needed, and is missing or does not start.
    """
    if not callable(function):
        raise TypeError(f"The port must be a function, not {function!r}")
    tolerance = Tolerance(rtol, atol, strict_shapes)
    name, folder = locate(m_file)
    toolbox = Toolbox.at(folder, paths, packages)
    table = _read_cases(cases, name, nout)
    with contextlib.nullcontext(session) if session else OctaveSession() as octave:
        settings = Settings(octave, timeout, recording, record, live)
        reference = obtain(toolbox, {name: [case.call for case in table]}, settings)
    outcomes, sources = reference.outcomes[name], toolbox.sources([name])
    results = tuple(
        explain(label, call, outcome, run_python(function, arguments, nout), [tolerance] * nout)
        for (label, arguments, call), outcome in zip(table, outcomes, strict=True)
    )
    agreed = [each for each, case in zip(outcomes, results, strict=True) if case.status == "agree"]
    return Report(
        Path(m_file).name,
        _name_of(function),
        reference.origin,
        tolerance,
        toolbox.fingerprints(sources),
        reference.environment,
        results,
        strict=strict,
        notes=tuple(doubts.notes(sources, reference.replayed)),
        general_cautions=(
            *doubts.cautions(sources, reference.replayed),
            *cautions.of_all_cases(agreed),
        ),
    )


def export_cases(
    m_file: PathLike,
    cases: Cases,
    folder: PathLike,
    nout: int = 1,
    *,
    paths: Sequence[PathLike] = (),
    packages: Sequence[str] = (),
) -> Path:
    """Write the code, the cases and a driver into `folder`, to be run where there is MATLAB.

    Running ``pyport_driver`` there saves the file whose path this returns. Give that file to
    `compare` as `recording`, with the same arguments. The driver has been tested in Octave only.
    """
    name, home = locate(m_file)
    toolbox = Toolbox.at(home, paths, packages)
    calls = [case.call for case in _read_cases(cases, name, nout)]
    if not calls:
        raise ValueError("There are no cases to export")
    files, added = toolbox.sources([name]), list(toolbox.roots)[1:]
    place = Path(folder).expanduser()
    return write_export(place, calls, files, toolbox.fingerprints(files), added, toolbox.packages)


def _read_cases(cases: Cases, name: str, nout: int) -> list[_Case]:
    if not isinstance(nout, numbers.Integral) or nout < 1:
        raise ValueError(f"nout must be a whole number from 1 up, not {nout!r}")
    if isinstance(cases, str) or not isinstance(cases, Iterable):
        raise TypeError(f"cases must be a list of argument tuples, not {cases!r}")
    table = []
    for label, case in cases.items() if isinstance(cases, Mapping) else enumerate(cases):
        try:
            # Copied at once, since a generator may reuse its buffer for the next case.
            arguments = copy.deepcopy(tuple(case) if isinstance(case, tuple | list) else (case,))
            table.append(_Case(str(label), arguments, Call.of(name, arguments, int(nout))))
        except TypeError as error:
            raise TypeError(f"Case {label} cannot be sent to Octave: {error}") from None
    return table


def _name_of(function: Callable[..., Any]) -> str:
    name = getattr(function, "__name__", type(function).__name__)
    module = getattr(function, "__module__", None)
    return f"{module}:{name}" if module and module != "__main__" else name
