"""Store the reference's outcomes, so that a machine without Octave can check a port.

A recording is an archive, or the MAT file that an exported driver saves.
"""

import io
import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from pyport._atomic import write_together
from pyport._json import Json, under
from pyport.files.arrays.matlab_sizes import survey
from pyport.files.source import detect_format
from pyport.verify.mcode.toolbox import MATLAB_ONLY, PathLike, Toolbox, shown
from pyport.verify.octave import driver
from pyport.verify.octave.driver import Call, Outcome, read_results
from pyport.verify.reference.workspace import HOW_TO_USE
from pyport.verify.remarks import Caution, Frame, Reason
from pyport.verify.values.archive import (
    UnreadableError,
    pack,
    read_archive,
    read_manifest,
    unpack,
    write_archive,
)

FORMAT = "pyport-recording"
VERSION = 4
# By function, the calls that exploring made beyond the given cases, each with its outcome.
Explored: TypeAlias = dict[str, list[tuple[Call, Outcome]]]
_USED = "supplied library packages"  # the keys of a `Used`, in the order of its fields
_AGAIN = "Record it again: by --record or --pyport-record, or for MATLAB by a new export."


class RecordingError(ValueError):
    """A recording is damaged, stale, or of a newer format."""


def is_exported(path: str | os.PathLike[str]) -> bool:
    """Whether this names a driver's results. They may be MATLAB's, so are never replaced."""
    return Path(path).suffix.lower() == ".mat"


def manifest(calls: Sequence[Call], sources: Mapping[str, str]) -> dict[str, Any]:
    """What ties a recording to its sources and its inputs."""
    fingerprints = [call.fingerprint() for call in calls]
    return {"format": FORMAT, "version": VERSION, "sources": dict(sources), "calls": fingerprints}


class Used(NamedTuple):
    """The functions that a run rests on: those `supplied` by us, and those of Octave's `library`.

    `packages` were loaded for it without being asked for.
    """

    supplied: Sequence[str] = ()
    library: Sequence[str] = ()
    packages: Sequence[str] = ()


@dataclass(frozen=True)
class Recording:
    """The outcomes in the file at `path`, with the fingerprints of what produced them."""

    path: Path
    version: int
    program: str
    environment: dict[str, Any]
    sources: dict[str, str]
    calls: list[str]
    outcomes: list[Outcome]
    explored: Explored
    changed_files: dict[str, list[str]] = field(default_factory=dict)  # by function
    idle_files: dict[str, list[str]] = field(default_factory=dict)  # those that did not run
    used: dict[str, Used] = field(default_factory=dict)

    def check_fresh(self, calls: Sequence[Call], sources: Mapping[str, str]) -> None:
        """Raise `RecordingError` unless this was recorded from just these calls and sources."""
        on_one_side_only = sources.items() ^ self.sources.items()  # added, removed or edited
        changed = sorted({name for name, _ in on_one_side_only})
        if self.version == 1:  # which did not track these
            changed = [x for x in changed if x in self.sources or not x.endswith(MATLAB_ONLY)]
        pairs = enumerate(zip(calls, self.calls, strict=False))
        changed_cases = (index for index, (call, stored) in pairs if call.fingerprint() != stored)
        first_changed = next(changed_cases, None)
        if changed:
            cause = f"the sources have changed ({', '.join(changed)})"
        elif len(calls) != len(self.calls):
            cause = f"it has {len(self.calls)} cases, and there are now {len(calls)}"
        elif first_changed is not None:
            cause = f"the inputs or the number of outputs of case {first_changed} have changed"
            cause += ", or whether it shares random numbers"
        else:
            return
        raise RecordingError(f"The recording {self.path} is stale: {cause}. {_AGAIN}")


def save_recording(
    path: str | os.PathLike[str],
    calls: Sequence[Call],
    outcomes: Sequence[Outcome],
    *,
    sources: Mapping[str, str],
    program: str,
    environment: Mapping[str, Any],
    explored: Explored | None = None,
    changed_files: Mapping[str, Sequence[str]] | None = None,
    idle_files: Mapping[str, Sequence[str]] | None = None,
    used: Mapping[str, Used] | None = None,
) -> None:
    arrays = io.BytesIO()
    content = manifest(calls, sources)
    content |= {"program": program, "environment": dict(environment)}
    content["changed_files"] = dict(changed_files or {})
    content["idle_files"] = dict(idle_files or {})
    content["used"] = {name: under(_USED, each) for name, each in (used or {}).items()}
    content |= _pack_outcomes(outcomes, arrays)
    content["explored"] = {}
    for name, pairs in (explored or {}).items():
        made = [_pack_call(call, arrays) for call, _ in pairs]
        results = _pack_outcomes([outcome for _, outcome in pairs], arrays)
        content["explored"][name] = {"calls": made, **results}
    write_archive(path, content, arrays)


def _pack_call(call: Call, arrays: io.BytesIO) -> Json:
    return under("nout seed", call) | {"inputs": [pack(each, arrays) for each in call.inputs]}


def _pack_outcomes(outcomes: Sequence[Outcome], arrays: io.BytesIO) -> dict[str, Any]:
    """Each outcome is stored as its error's message, or as the list of its outputs.

    All the outputs go into `arrays` before any draws, and what a stopped script left comes last.
    They must be unpacked in that order.
    """
    entries = [
        outcome.error if outcome.error is not None else [pack(x, arrays) for x in outcome.outputs]
        for outcome in outcomes
    ]
    draws = [None if each.draws is None else pack(each.draws, arrays) for each in outcomes]
    left = [
        None if x.error is None or not x.outputs else pack(x.outputs[0], arrays) for x in outcomes
    ]
    remarks = list(map(_pack_remarks, outcomes))
    return {"outcomes": entries, "remarks": remarks, "draws": draws, "left": left}


def _pack_remarks(outcome: Outcome) -> Json:
    """All that is set beside the error, the outputs and the draws."""
    keys = "lost kind stack unverified warning caught drew_random cautions solvers"
    kept = {key: value for key, value in under(keys, outcome).items() if value}
    return kept if outcome.seeds is None else kept | {"seeds": outcome.seeds}


def _unpack_remarks(remarks: Mapping[str, Any]) -> Outcome:
    unverified = remarks.get("unverified", "")
    return Outcome(
        lost=remarks.get("lost", False),
        kind=remarks.get("kind", ""),
        stack=tuple(map(_unpack_frame, remarks.get("stack", ()))),
        unverified=unverified and Reason("from-octave", unverified),
        warning=remarks.get("warning", ""),
        caught=remarks.get("caught", ""),
        drew_random=remarks.get("drew_random", False),
        cautions=tuple(Caution("from-octave", each) for each in remarks.get("cautions", ())),
        seeds=remarks.get("seeds"),
        solvers=tuple(map(tuple, remarks.get("solvers", ()))),
    )


def _unpack_frame(stored: str) -> Frame:
    """The format has each frame as text, such as "smooth.m:12 in helper"."""
    site, _, function = stored.partition(" in ")
    file, _, line = site.partition(":")
    return Frame(file, int(line) if line.isdigit() else 0, function)


def _unpack_outcomes(content: Mapping[str, Any], arrays: io.BytesIO) -> list[Outcome]:
    entries = content["outcomes"]
    all_remarks = content.get("remarks") or [{}] * len(entries)  # version 1 has none
    outcomes = []
    for entry, remarks in zip(entries, all_remarks, strict=True):
        outcome = _unpack_remarks(remarks)
        if isinstance(entry, str):
            outcomes.append(replace(outcome, error=entry))
        else:
            outcomes.append(replace(outcome, outputs=tuple(unpack(x, arrays) for x in entry)))
    for index, node in enumerate(content.get("draws", ())):  # versions 1 and 2 have none
        if node is not None:
            outcomes[index] = replace(outcomes[index], draws=unpack(node, arrays))
    for index, node in enumerate(content.get("left", ())):  # which came with version 4
        if node is not None:
            outcomes[index] = replace(outcomes[index], outputs=(unpack(node, arrays),))
    return outcomes


def load_recording(path: str | os.PathLike[str]) -> Recording:
    """Read an archive or a driver's MAT file. Any fault in it raises `RecordingError`."""
    path = Path(path)
    with path.open("rb") as stream:
        try:
            is_mat_file = stream.read(6) == b"MATLAB"
            stream.seek(0)
            content, outcomes = (_read_mat_file if is_mat_file else _read_archive)(stream)
            if len(outcomes) != len(content["calls"]):
                raise ValueError("some outcomes are missing")
            required = "version", "program", "environment", "sources", "calls"
            given = {key: content[key] for key in required}
            for key in ("explored", "changed_files", "idle_files"):  # which older versions lack
                given[key] = content.get(key, {})
            used = {
                name: Used(*map(x.__getitem__, _USED.split()))
                for name, x in content.get("used", {}).items()
            }
            return Recording(path, outcomes=outcomes, used=used, **given)
        except (RecordingError, UnreadableError) as error:
            raise RecordingError(f"The recording {path} {error}") from None
        except Exception as error:  # the ZIP, JSON and MAT readers raise many kinds on damage
            raise RecordingError(
                f"The recording {path} is damaged, or is no pyport recording "
                f"({type(error).__name__}: {error}). {_AGAIN}"
            ) from error


def _read_archive(stream: io.BufferedReader) -> tuple[dict[str, Any], list[Outcome]]:
    content, arrays = read_archive(stream, FORMAT, VERSION)
    outcomes = _unpack_outcomes(content, arrays)
    explored: Explored = {}
    for name, stored in content.get("explored", {}).items():
        calls = []
        for call in stored["calls"]:
            inputs = tuple(unpack(node, arrays) for node in call["inputs"])
            calls.append(Call(name, inputs, call["nout"], call["seed"]))
        explored[name] = list(zip(calls, _unpack_outcomes(stored, arrays), strict=True))
    return content | {"explored": explored}, outcomes


def _read_mat_file(stream: io.BufferedReader) -> tuple[dict[str, Any], list[Outcome]]:
    # SciPy trusts a file's sizes, and can crash on a damaged one.
    if detect_format(stream) == "hdf5" or not {"about", "results"} <= survey(stream).classes.keys():
        raise RecordingError(f"is a saved workspace, and no recording. {HOW_TO_USE}")
    about, outcomes = read_results(stream)
    if about["problem"]:
        raise RecordingError(f"is from a run that failed: {about['problem']}")
    origin = {"program": about["program"], "environment": {"platform": about["platform"]}}
    return read_manifest(about["manifest"], FORMAT, VERSION) | origin, outcomes


def export_toolbox(toolbox: Toolbox, calls: Sequence[driver.Call], folder: PathLike) -> Path:
    """Export `calls` with the sources that they need."""
    if not calls:
        raise ValueError("There are no cases to export")
    files = toolbox.sources({call.name for call in calls})
    _, *on_path = toolbox.folders  # the first is the working folder
    place = Path(folder).expanduser()
    return write_export(place, calls, files, toolbox.fingerprints(files), on_path, toolbox.packages)


def write_export(
    folder: Path,
    calls: Sequence[driver.Call],
    files: dict[str, bytes],
    fingerprints: Mapping[str, str],
    paths: Sequence[str] = (),
    packages: Sequence[str] = (),
) -> Path:
    """Write the driver, its input and `files`, and return where the driver will save its results.

    `files` are named by their place in the export. The calls are made in its folder "code".
    """
    if folder.is_dir() and any(folder.iterdir()) and not (folder / driver.CASES).exists():
        raise ValueError(f"{folder} holds other files: export to a new or an empty folder")
    for name in files:
        if ".." in Path(name).parts:
            raise ValueError(
                f"The code reads {shown(name)}, which is outside its folder and so "
                "cannot be exported: move it beside the m-file"
            )
    cases, setting = io.BytesIO(), driver.Setting("code", paths, packages)
    driver.write_cases(cases, calls, setting, files, json.dumps(manifest(calls, fingerprints)))
    for place in [*map(Path, paths), *(Path(name).parent for name in files)]:
        (folder / place).mkdir(parents=True, exist_ok=True)
    content = files | {driver.DRIVER: driver.driver_code(), driver.CASES: cases.getvalue()}
    write_together({folder / name: data for name, data in content.items()})
    return folder / driver.RESULTS
