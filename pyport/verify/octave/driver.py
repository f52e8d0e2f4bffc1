"""A batch of calls, and the files through which pyport_driver.m takes it and answers."""

import io
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PureWindowsPath
from typing import Any, BinaryIO, cast

import numpy as np
import scipy.io

from pyport._data import m_files_in, text_of
from pyport.verify.mcode.toolbox import PathLike
from pyport.verify.remarks import Caution, Frame, Reason
from pyport.verify.values.converting import to_matlab
from pyport.verify.values.encoding import decode, encode
from pyport.verify.values.types import (
    Array,
    Inputs,
    Instance,
    MatlabValue,
    PortValue,
    cell,
    fingerprint,
)
from pyport.verify.values.walking import walk

DRIVER = "pyport_driver.m"
CASES = "pyport_cases.mat"
RESULTS = "pyport_results.mat"
PROGRESS = "pyport_progress"
FILE_LOG = "pyport_file_log"
TOOLS = "pyport_tools"
_RANDOM_TOOLS = "pyport_random"
_NO_SEED = -1


@dataclass(frozen=True)
class Call:
    """One call of the MATLAB function `name`, with `inputs` already in MATLAB's form.

    A call with a `seed` shares its random numbers: they come back with its outcome, and they are
    the same whenever the seed is.
    """

    name: str
    inputs: Inputs
    nout: int = 1
    seed: int | None = None

    @classmethod
    def of(cls, name: str, arguments: Sequence[PortValue], nout: int = 1) -> "Call":
        return cls(name, tuple(map(to_matlab, arguments)), nout)

    def fingerprint(self) -> str:
        title = f"{self.name}/{self.nout}"
        if self.seed is not None:
            title += f"/{self.seed}"
        return fingerprint(cell([title, *self.inputs]))[:16]


@dataclass(frozen=True)
class Outcome:
    """What one side made of one call: its outputs, or the message of its error.

    A script has both if it stopped half way: its one output is then the variables that it left.
    `lost` marks a call that never came back, as Octave hung or exited. It agrees with nothing.
    `kind` is the error's identifier or class, and `stack` its frames, the innermost first.
    `unverified` says why this is not what MATLAB would have made of the call.
    `warning` is the last one raised, and `caught` the last error that the code got past.
    `cautions` say why this outcome may not be what the user takes it for.
    `draws` is the tape of the random numbers that the m-file shared, as replay.py describes it.
    `seeds` has each seed that it set meanwhile, after the count of numbers drawn before it.
    `drew_random` marks an m-file that drew any others.
    `doubt` says why it would prove nothing if the port's outcome differed from the m-file's.
    `is_broken` marks an error of a port's for which no m-file's error can stand, and
    `is_refusal` one that the port raised on purpose.
    `solvers` has each iterative solver that the m-file used, with its tolerance.
    """

    outputs: tuple[Any, ...] = ()  # MATLAB's values or the port's
    error: str | None = None
    lost: bool = False
    kind: str = ""
    stack: Sequence[Frame] = ()
    unverified: str = ""
    warning: str = ""
    caught: str = ""
    drew_random: bool = False
    cautions: Sequence[str] = ()
    draws: Array | None = field(default=None, repr=False, compare=False)
    doubt: str = ""
    seeds: Sequence[Sequence[float]] | None = None
    is_broken: bool = False
    is_refusal: bool = False
    solvers: Sequence[tuple[str, float]] = ()


def driver_code() -> bytes:
    return text_of(f"verify/octave/{DRIVER}").encode()


@dataclass(frozen=True)
class Setting:
    """How the driver makes a batch: in `folder`, with `paths` on the path and `packages` loaded.

    Octave has a special type for diagonal matrices, in which 0 * Inf is 0, and which does not
    broadcast. With `has_full_diagonals` that is turned off.
    """

    folder: PathLike
    paths: Sequence[PathLike] = ()
    packages: Sequence[str] = ()
    has_full_diagonals: bool = False
    lists_functions: bool = False
    forbids_files: bool = False
    place: str = ""  # Octave stays in the folders if this is given, until a job has another


def write_cases(
    stream: BinaryIO,
    calls: Sequence[Call],
    setting: Setting,
    sources: dict[str, bytes] | None = None,
    manifest: str = "",
) -> None:
    """Write the driver's input. Names and paths travel as data, never inside a command.

    `sources` and `manifest` are for an export: files that the driver is to find unchanged, and
    text that it is to hand back. An export's `folder` and `paths` are relative to the driver.
    """
    names = sorted({call.name for call in calls})
    numbers = {name: number for number, name in enumerate(names, start=1)}
    seeds = [_NO_SEED if call.seed is None else call.seed for call in calls]
    tools = m_files_in("verify/octave/random_tools") if set(seeds) - {_NO_SEED} else {}
    files = {name: np.frombuffer(data, np.uint8) for name, data in (sources or {}).items()}
    job: dict[str, MatlabValue] = {
        "names": cell(names),
        "which": np.array([[numbers[call.name] for call in calls]], float),
        "nouts": np.array([[call.nout for call in calls]], float),
        "inputs": cell(cell(call.inputs) for call in calls),
        "has_objects": np.array([[bool(classes_in(call)) for call in calls]], bool),
        "seeds": np.array([seeds], float),
        "random_tools": cell({"name": name, "text": text} for name, text in tools.items()),
        "folder": os.fspath(setting.folder),
        "paths": cell(map(os.fspath, setting.paths)),
        "packages": cell(setting.packages),
        "sources": cell({"name": name, "bytes": data} for name, data in files.items()),
        "manifest": manifest,
        "place": setting.place,
        "no_files": "yes" if setting.forbids_files else "",
        "lists_functions": np.array([[setting.lists_functions]]),
        "has_full_diagonals": np.array([[setting.has_full_diagonals]]),
        # Version 7 is compressed, and so has a checksum, which only a kept file needs.
        "save_format": "-v7" if manifest else "-v6",
    }
    content = io.BytesIO()  # SciPy seeks back for each value, which is slow in a file
    scipy.io.savemat(cast(Any, content), {name: encode(x) for name, x in job.items()})
    stream.write(content.getbuffer())


def classes_in(call: Call) -> set[str]:
    return {part.kind for _, part in walk(call.inputs) if isinstance(part, Instance)}


def read_results(stream: BinaryIO) -> tuple[dict[str, str], list[Outcome]]:
    """The driver's account of itself (program, platform, manifest, problem), and the outcomes."""
    content: Any = scipy.io.loadmat(cast(Any, stream), mat_dtype=True)
    results = [decode(result) for result in content["results"].ravel()]
    outcomes = [
        Outcome(error=result) if isinstance(result, str) else Outcome(tuple(result.ravel()))
        for result in results
    ]
    for node in content.get("remarks", np.empty(0)).ravel():  # the first driver made none
        remarks = decode(node)
        index = int(remarks["call"].item()) - 1
        outcomes[index] = _with_remarks(outcomes[index], remarks)
    return decode(content["about"]), outcomes


def _is_ours(file: str) -> bool:
    return TOOLS in file or _RANDOM_TOOLS in file


def _with_remarks(outcome: Outcome, remarks: Mapping[str, Any]) -> Outcome:
    """Earlier releases' drivers saved fewer remarks, and their results are still read."""
    frames = [each for each in remarks["stack"].ravel() if not _is_ours(each["file"])]
    unverified, cautions = remarks.get("unverified", ""), remarks.get("cautions", "")
    solvers = map(str.split, remarks.get("solvers", "").split(";")[:-1])
    return replace(
        outcome,
        outputs=(remarks["left"],) if "left" in remarks else outcome.outputs,
        kind=remarks.get("kind", ""),
        stack=tuple(map(_frame, frames)),
        unverified=unverified and Reason("from-octave", unverified),
        warning=remarks.get("warning", ""),
        caught=remarks.get("caught", ""),
        drew_random=bool(remarks["drew_random"].item()),
        cautions=tuple(Caution("from-octave", line) for line in cautions.splitlines()),
        draws=remarks.get("draws"),
        solvers=tuple((name, float(x)) for name, x in solvers),
        seeds=remarks["seeds"].tolist() if "seeds" in remarks else None,
    )


def _frame(given: Mapping[str, Any]) -> Frame:
    file = PureWindowsPath(given["file"])  # which takes either slash
    name = str(given["name"]).rpartition(">")[2]  # a local function comes as "file>helper"
    return Frame(file.name, int(given["line"].item()), "" if name == file.stem else name)
