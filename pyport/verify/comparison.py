"""`compare` and `export_cases`: the harness, for any m-file and its port."""

import contextlib
import copy
import math
import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from pyport._atomic import check_writable
from pyport.verify.export import write_export
from pyport.verify.matching.equality import Tolerance
from pyport.verify.matching.verdict import run_python
from pyport.verify.octave.driver import Call, Outcome
from pyport.verify.octave.process import why_no_octave
from pyport.verify.octave.session import DEFAULT_TIMEOUT, OctaveSession
from pyport.verify.octave.sources import MFile, PathLike
from pyport.verify.recording import RecordingError, is_exported, load_recording, save_recording
from pyport.verify.reports.case_result import explain
from pyport.verify.reports.environment import environment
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
    if not 0 < timeout < math.inf:
        raise ValueError(f"timeout must be a positive number of seconds, not {timeout!r}")
    tolerance = Tolerance(rtol, atol, strict_shapes)
    code = MFile.at(m_file, paths, packages)
    table = _read_cases(cases, code.name, nout)
    calls = [case.call for case in table]
    files = code.sources()
    sources, facts = code.fingerprints(files), environment()
    stored = None if recording is None else Path(recording).expanduser()
    if record and stored is None:
        raise ValueError("record=True needs recording=PATH, the file to write")

    replay = load_recording(stored) if stored and stored.exists() and not record else None
    if replay:
        replay.check_fresh(calls, sources)

    outcomes: list[Outcome] = []
    if replay and not live:
        outcomes, origin = replay.outcomes, f"{replay.program}, replayed from {replay.path.name}"
        facts["recorded"] = replay.environment
    elif calls:
        target = None if replay else stored
        if target:
            _check_can_record(target)
        with contextlib.nullcontext(session) if session else OctaveSession() as octave:
            outcomes = octave.run(
                code.folder,
                calls,
                paths=code.paths,
                packages=code.packages,
                timeout=timeout,
                keep_going=True,
            )
            program = octave.program
            if any(b"mlock" in text for text in files.values()):
                octave.close()  # nothing less makes Octave forget a function that locked itself
        origin = f"{program}, live"
        if target and any(outcome.lost for outcome in outcomes):
            origin += ", and NOT recorded, since a case did not finish"
        elif target:
            save_recording(
                target, calls, outcomes, sources=sources, program=program, environment=facts
            )
            origin += f", and recorded in {target.name}"
    else:
        origin = "not run"

    results = tuple(
        explain(label, call, outcome, run_python(function, arguments, nout), tolerance)
        for (label, arguments, call), outcome in zip(table, outcomes, strict=True)
    )
    return Report(Path(m_file).name, _name_of(function), origin, tolerance, sources, facts, results)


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
    code = MFile.at(m_file, paths, packages)
    calls = [case.call for case in _read_cases(cases, code.name, nout)]
    if not calls:
        raise ValueError("There are no cases to export")
    files, added = code.sources(), list(code.roots)[1:]
    place = Path(folder).expanduser()
    return write_export(place, calls, files, code.fingerprints(files), added, code.packages)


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


def _check_can_record(target: Path) -> None:
    if is_exported(target):
        raise RecordingError(
            f"{target} can only be made by an exported driver, since it is a .mat file. Export "
            "the cases and run that, or give a name such as reference.zip to record with Octave."
        )
    if target.suffix in (".m", ".py"):
        raise RecordingError(f"{target} is source code: give a name such as reference.zip")
    if not target.exists() and (obstacle := why_no_octave()):
        raise RecordingError(f"The recording {target} does not exist, and {obstacle}")
    target.parent.mkdir(parents=True, exist_ok=True)
    check_writable(target)


def _name_of(function: Callable[..., Any]) -> str:
    name = getattr(function, "__name__", type(function).__name__)
    module = getattr(function, "__module__", None)
    return f"{module}:{name}" if module and module != "__main__" else name
