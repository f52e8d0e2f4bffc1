"""Run the Python side of a case, and judge the two sides' outcomes."""

import copy
import traceback
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np

from pyport.verify.matching.equality import Difference, Tolerance, describe, differences
from pyport.verify.octave.driver import Outcome

Status = Literal["agree", "both-raise", "mismatch", "unverified"]
_SIGNS_OF_A_BROKEN_PORT = NameError, AttributeError, ImportError, SyntaxError
_BROKEN = "broken"
_FRAMES = 12


@dataclass(frozen=True)
class Verdict:
    """How one case came out.

    A mismatch has either a `problem` with the case as a whole, or `differences`, each with the
    number of its output, counted from 1. `tolerated` holds those that only weaken an agreement.
    """

    status: Status
    problem: str | None = None
    differences: tuple[tuple[int, Difference], ...] = ()
    tolerated: tuple[tuple[int, Difference], ...] = ()

    def summary(self) -> str:
        found = (
            f"output {number}{item.where}: {item.problem}" for number, item in self.differences
        )
        return self.problem or "; ".join(found)


def run_python(
    function: Callable[..., Any],
    arguments: Sequence[Any],
    nout: int,
    keywords: Mapping[str, Any] | None = None,
) -> Outcome:
    """Call `function` on copies of its arguments. Several outputs come as a tuple or a list."""
    copies, named = copy.deepcopy((tuple(arguments), keywords or {}))
    try:
        result = function(*copies, **named)
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)[:0:-1][:_FRAMES]
        return Outcome(
            error=f"{type(error).__name__}: {error}",
            kind=_BROKEN if isinstance(error, _SIGNS_OF_A_BROKEN_PORT) else "",
            stack=tuple(f"{Path(f.filename).name}:{f.lineno} in {f.name}" for f in frames),
        )
    outputs = tuple(result) if nout > 1 and isinstance(result, tuple | list) else (result,)
    changed = [
        str(k) for k, pair in enumerate(zip(arguments, copies, strict=True), 1) if _differ(*pair)
    ]
    doubt = f"the port changed its argument {', '.join(changed)} in place, which MATLAB never does"
    return Outcome(outputs, doubt=doubt * bool(changed))


def _differ(before: Any, after: Any) -> bool:
    is_numbers = isinstance(before, np.ndarray) and before.dtype.kind in "biufc"
    return is_numbers and before.tobytes() != after.tobytes()


def judge(reference: Outcome, port: Outcome, tolerances: Sequence[Tolerance]) -> Verdict:
    """Compare every output, each with its own entry of `tolerances`."""
    if reference.lost:
        return Verdict("mismatch", reference.error)
    if reference.unverified:
        return Verdict("unverified", reference.unverified)
    if port.kind == _BROKEN and reference.error is not None:
        return Verdict("mismatch", f"the port is broken, which is no agreement: {port.error}")
    if reference.error is not None and port.error is not None:
        return Verdict("both-raise")
    if reference.error is not None:
        return Verdict("mismatch", f"only the reference raised an error: {reference.error}")
    if port.error is not None:
        return Verdict("mismatch", f"only the port raised an error: {port.error}")
    if len(port.outputs) != len(reference.outputs):
        returned = ", ".join(map(describe, port.outputs[:5]))
        return Verdict(
            "mismatch",
            f"{len(reference.outputs)} outputs were asked for, "
            f"and the port returned {len(port.outputs)}: {returned}",
        )
    outputs = zip(reference.outputs, port.outputs, tolerances, strict=True)
    found = [
        (number, difference)
        for number, output in enumerate(outputs, start=1)
        for difference in differences(*output)
    ]
    failing = tuple(pair for pair in found if not pair[1].tolerated)
    tolerated = tuple(pair for pair in found if pair[1].tolerated)
    return Verdict("mismatch" if failing else "agree", differences=failing, tolerated=tolerated)
