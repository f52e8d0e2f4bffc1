"""The reference's outcomes on the table of cases: from a live Octave, or from a recording.

Whatever their source, outcomes are brought to one form by `signed`: the axis, the values, and a
signature. The signature is a line of text with a fingerprint of the whole axis and the precision
of the values. The shipped recording is `thinned` to a few bins of each long output, and through the
signature it can still show that the port's whole axis is right to the last bit.
"""

import hashlib
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from pyport._json import under
from pyport.paper.original import PUBLISHED, Code
from pyport.paper.signals import Case
from pyport.paper.verification.cases import selected_bins
from pyport.verify import OctaveSession
from pyport.verify.building_blocks import Outcome, export, fingerprint, replay

SHIPPED_RECORDING = Path(__file__).with_name("original-outputs.zip")
CASE_TIMEOUT = 60.0  # seconds: far more than the longest case needs, so it only ends one that hangs


@dataclass(frozen=True)
class Reference:
    """A signed outcome for each case, and what the report says `about` their source.

    If `is_thinned`, long outputs hold only their selected bins.
    """

    about: dict[str, Any]
    outcomes: list[Outcome]
    is_thinned: bool = False


def signed(outcome: Outcome) -> Outcome:
    """`outcome` with its axis and its values as vectors, and its signature as a third output."""
    if outcome.error is not None:
        return outcome
    axis, values = map(np.ravel, outcome.outputs)
    if axis.dtype.kind not in "fc" or values.dtype.kind not in "fc" or axis.size != values.size:
        # As a lost outcome, this cannot be taken for an error that the port rightly shares.
        problem = "the outputs are not two floating-point vectors of one length"
        return Outcome(error=problem, lost=True)
    signature = f"axis {fingerprint(axis)[:12]}, {values.real.dtype} values"
    return Outcome((axis, values, signature))


def thinned(outcome: Outcome) -> Outcome:
    """A signed outcome with only its selected bins."""
    if outcome.error is not None:
        return outcome
    axis, values, signature = outcome.outputs
    bins = selected_bins(axis.size)
    return replace(outcome, outputs=(axis[bins], values[bins], signature))


def live_reference(
    code: Code, cases: Sequence[Case], session: OctaveSession, timeout: float = CASE_TIMEOUT
) -> Reference:
    """Run `code` in Octave."""
    with code.folder() as folder:
        outcomes = session.run(folder, [case.call for case in cases], timeout=timeout)
    about = {
        "kind": code.kind,
        "description": f"{code.description}, live in {session.program}",
        "program": session.program,
        "sources": code.fingerprints,
        "checksums": code.checksums,
    }
    return Reference(about, list(map(signed, outcomes)))


def shipped_reference(cases: Sequence[Case]) -> Reference:
    """The original's outcomes, as they were recorded for this package."""
    recording = replay(SHIPPED_RECORDING, [case.call for case in cases], PUBLISHED)
    description = f"the original's recorded outputs, from {recording.program}"
    about = {"kind": "recording", "description": description} | _source(
        recording, SHIPPED_RECORDING
    )
    return Reference(about, recording.outcomes, is_thinned=True)


def export_table(code: Code, cases: Sequence[Case], folder: Path) -> Path:
    """Pack `code` and the cases for MATLAB, and return where its results will be."""
    return export(folder, [case.call for case in cases], code.files, sources=code.fingerprints)


def exported_reference(
    path: str | os.PathLike[str], code: Code, cases: Sequence[Case]
) -> Reference:
    """The results of an export of `code`.

    A user who supplies no code may also give the results of the published listings, since those
    are known by their fingerprints.
    """
    accepted = [code.fingerprints] if code.supplied else [code.fingerprints, PUBLISHED]
    recording = replay(path, [case.call for case in cases], *accepted)
    is_signed = any(len(outcome.outputs) > 2 for outcome in recording.outcomes)
    if is_signed:
        raise ValueError(
            f"{path} is the recording that pyport ships, which is used by default. "
            "--recording takes the .mat file that an exported driver saved."
        )
    if recording.sources == code.fingerprints:
        kind, description = code.kind, code.description
    else:
        kind, description = "original", "the original"
    about = {
        "kind": f"exported {kind}",
        "description": f"{description}, as run by {recording.program}",
    }
    return Reference(about | _source(recording, Path(path)), list(map(signed, recording.outcomes)))


def _source(recording: object, file: Path) -> dict[str, Any]:
    checksums = {file.name: hashlib.sha256(file.read_bytes()).hexdigest()}
    return under("program sources environment", recording) | {"checksums": checksums}
