"""Store the reference's outcomes, so that a machine without Octave can check a port.

A recording is a ZIP archive of ``manifest.json``, ``arrays.bin`` (little-endian, C order) and
``sha256``, the checksum of those two. The MAT file that an exported driver saves reads as a
recording too. Neither holds a pickle.
"""

import hashlib
import io
import json
import math
import os
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from pyport._atomic import atomic_write
from pyport.files.arrays.matlab_sizes import check_declared_sizes
from pyport.verify.octave.driver import Call, Outcome, read_results
from pyport.verify.octave.sources import MATLAB_ONLY
from pyport.verify.octave.values import Map, Opaque, cell, is_sparse, sparse

FORMAT = "pyport-recording"
VERSION = 2
SIZE_LIMIT = 2**31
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

    def check_fresh(self, calls: Sequence[Call], sources: Mapping[str, str]) -> None:
        """Raise `RecordingError` unless this was recorded from just these calls and sources."""
        changed = sorted({name for name, _ in sources.items() ^ self.sources.items()})
        if self.version == 1:  # which did not track these
            changed = [x for x in changed if x in self.sources or not x.endswith(MATLAB_ONLY)]
        pairs = enumerate(zip(calls, self.calls, strict=False))
        other = next((index for index, (call, was) in pairs if call.fingerprint() != was), None)
        if changed:
            cause = f"the sources have changed ({', '.join(changed)})"
        elif len(calls) != len(self.calls):
            cause = f"it has {len(self.calls)} cases, and there are now {len(calls)}"
        elif other is not None:
            cause = f"the inputs or the number of outputs of case {other} have changed"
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
) -> None:
    arrays = io.BytesIO()
    entries = [
        outcome.error if outcome.error is not None else [_pack(x, arrays) for x in outcome.outputs]
        for outcome in outcomes
    ]
    content = manifest(calls, sources)
    content |= {"program": program, "environment": dict(environment), "outcomes": entries}
    content["remarks"] = [outcome.remarks() for outcome in outcomes]
    text, data = json.dumps(content).encode(), arrays.getvalue()
    members = {"manifest.json": text, "arrays.bin": data, "sha256": _checksum(text, data)}
    with atomic_write(path) as stream, zipfile.ZipFile(stream, "w") as archive:
        for name, member in members.items():
            archive.writestr(zipfile.ZipInfo(name), member, zipfile.ZIP_DEFLATED)


def load_recording(path: str | os.PathLike[str]) -> Recording:
    path = Path(path)
    with path.open("rb") as stream:
        try:
            is_mat_file = stream.read(6) == b"MATLAB"
            stream.seek(0)
            content, outcomes = (_read_mat_file if is_mat_file else _read_archive)(stream)
            if len(outcomes) != len(content["calls"]):
                raise ValueError("some outcomes are missing")
            keys = "version", "program", "environment", "sources", "calls"
            fields = {key: content[key] for key in keys}
            return Recording(path, outcomes=outcomes, **fields)
        except RecordingError as error:
            raise RecordingError(f"The recording {path} {error}") from None
        except Exception as error:  # the ZIP, JSON and MAT readers raise many kinds on damage
            raise RecordingError(
                f"The recording {path} is damaged, or is no pyport recording "
                f"({type(error).__name__}: {error}). {_AGAIN}"
            ) from error


def _checksum(text: bytes, data: bytes) -> bytes:
    return hashlib.sha256(text + data).hexdigest().encode()


def _read_manifest(text: str | bytes) -> dict[str, Any]:
    content: dict[str, Any] = json.loads(text)
    if content["format"] != FORMAT:
        raise ValueError(f"its format is {content['format']!r}")
    if content["version"] > VERSION:
        raise RecordingError(
            f"has format version {content['version']}, and this pyport reads up to {VERSION}. "
            "Upgrade pyport."
        )
    return content


def _read_archive(stream: io.BufferedReader) -> tuple[dict[str, Any], list[Outcome]]:
    with zipfile.ZipFile(stream) as archive:
        if sum(member.file_size for member in archive.infolist()) > SIZE_LIMIT:
            raise RecordingError(f"unpacks to more than the limit of {SIZE_LIMIT >> 30} GiB.")
        text = archive.read("manifest.json")
        content = _read_manifest(text)
        data = archive.read("arrays.bin")
        if archive.read("sha256") != _checksum(text, data):
            raise ValueError("the checksum does not match")
    arrays = io.BytesIO(data)
    remarks = content.get("remarks") or [{}] * len(content["outcomes"])
    return content, [
        Outcome(error=entry, **more)
        if isinstance(entry, str)
        else Outcome(tuple(_unpack(node, arrays) for node in entry), **more)
        for entry, more in zip(content["outcomes"], remarks, strict=True)
    ]


def _read_mat_file(stream: io.BufferedReader) -> tuple[dict[str, Any], list[Outcome]]:
    check_declared_sizes(stream)  # SciPy trusts them, and can crash on a damaged file
    stream.seek(0)
    about, outcomes = read_results(stream)
    if about["problem"]:
        raise RecordingError(f"is from a run that failed: {about['problem']}")
    origin = {"program": about["program"], "environment": {"platform": about["platform"]}}
    return _read_manifest(about["manifest"]) | origin, outcomes


def _pack(value: Any, arrays: io.BytesIO) -> Any:
    if isinstance(value, str):
        return value
    if isinstance(value, Opaque):
        return {"opaque": value.kind}
    if isinstance(value, Map):
        return {"map": [[key, _pack(item, arrays)] for key, item in value.items()]}
    if is_sparse(value):
        entries = [_pack(part, arrays) for part in (value.row, value.col, value.data)]
        return {"sparse": entries, "shape": value.shape}
    if isinstance(value, dict):
        return {"struct": {name: _pack(item, arrays) for name, item in value.items()}}
    if value.dtype == object:
        return {"cell": [_pack(item, arrays) for item in value.ravel("F")], "shape": value.shape}
    little_endian = value.dtype.newbyteorder("<")
    arrays.write(value.astype(little_endian).tobytes())
    return {"dtype": little_endian.str, "shape": value.shape}


def _unpack(node: Any, arrays: io.BytesIO) -> Any:
    if isinstance(node, str):
        return node
    if "opaque" in node:
        return Opaque(node["opaque"])
    if "map" in node:
        return Map((key, _unpack(item, arrays)) for key, item in node["map"])
    if "sparse" in node:
        return sparse(node["shape"], *(_unpack(part, arrays) for part in node["sparse"]))
    if "struct" in node:
        return {name: _unpack(item, arrays) for name, item in node["struct"].items()}
    if "cell" in node:
        return cell((_unpack(item, arrays) for item in node["cell"]), tuple(node["shape"]))
    dtype = np.dtype(node["dtype"])
    data = arrays.read(dtype.itemsize * math.prod(node["shape"]))
    return np.frombuffer(data, dtype).reshape(node["shape"])
