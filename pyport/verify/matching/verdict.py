"""Judge the two sides' outcomes of one case, and say what weakens the verdict."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from pyport.verify.matching.equality import (
    Difference,
    Tolerance,
    describe,
    differences,
    why_not_comparable,
)
from pyport.verify.octave.driver import Call, Outcome
from pyport.verify.remarks import Caution, Reason
from pyport.verify.values.types import Inputs, Instance, MatlabValue, Opaque, is_sparse
from pyport.verify.values.walking import leaves, texts_in, walk

Status = Literal["agree", "both-raise", "mismatch", "unverified"]


@dataclass(frozen=True)
class Verdict:
    """How one case came out.

    A mismatch has a `problem` with the case as a whole, or `differences`, or both. Each difference
    comes with the number of its output, counted from 1. `tolerated` holds those that only weaken
    an agreement. An unverified case has the reason as its `problem`, and may have differences too.
    """

    status: Status
    problem: str | None = None
    differences: tuple[tuple[int, Difference], ...] = ()
    tolerated: tuple[tuple[int, Difference], ...] = ()

    def summary(self) -> str:
        found = [
            Reason("in-output", number, where=x.where, problem=x.problem)
            for number, x in self.differences
        ]
        return self.problem or "; ".join(found)


def judge(reference: Outcome, port: Outcome, tolerances: Sequence[Tolerance]) -> Verdict:
    """Compare every output, each with its own entry of `tolerances`."""
    if reference.lost:
        return Verdict("unverified", reference.error)
    if reference.unverified or port.unverified:
        return Verdict("unverified", reference.unverified or port.unverified)
    verdict = _by_errors(reference, port) or _by_outputs(reference, port, tolerances)
    if reason := _opaque_output(reference):
        return replace(verdict, status="unverified", problem=reason)
    if verdict.status == "mismatch" and (reason := port.doubt or _unshared_draws(reference)):
        return replace(verdict, status="unverified", problem=reason)
    return verdict


def _by_errors(reference: Outcome, port: Outcome) -> Verdict | None:
    """The verdict if either side raised an error or the port was stopped, and otherwise None."""
    if port.lost:
        return Verdict("mismatch", port.error)
    if port.is_broken and reference.error is not None:
        return Verdict("mismatch", Reason("port-is-broken", port.error))
    if reference.error is not None and port.error is not None:
        return Verdict("both-raise")
    if reference.error is not None:
        return Verdict("mismatch", Reason("only-reference-raised", reference.error))
    if port.error is not None:
        return Verdict("mismatch", Reason("only-port-raised", port.error))
    return None


def _by_outputs(reference: Outcome, port: Outcome, tolerances: Sequence[Tolerance]) -> Verdict:
    """A port that returns fewer outputs is judged on those that it has, but cannot agree."""
    asked, returned = len(reference.outputs), len(port.outputs)
    problem = None
    if returned != asked:
        problem = Reason("count-of-outputs", asked, returned=returned)
        if not 0 < returned < asked:
            shown = [describe(each) for each in port.outputs] or ["an empty tuple"]
            return Verdict("mismatch", Reason("other-outputs", problem, outputs=shown))
    failing, tolerated, gaps = [], [], []
    for index, found in enumerate(port.outputs):
        for each in differences(reference.outputs[index], found, tolerances[index]):
            if each.is_gap:
                gaps.append(Reason("in-output", index + 1, where=each.where, problem=each.problem))
            elif each.tolerated:
                tolerated.append((index + 1, each))
            else:
                failing.append((index + 1, each))
    if failing:
        return Verdict("mismatch", problem, tuple(failing), tuple(tolerated))
    if gaps:
        return Verdict("unverified", gaps[0])
    if problem:
        return Verdict("unverified", Reason("fewer-outputs-agree", problem))
    return Verdict("agree", tolerated=tuple(tolerated))


def _unshared_draws(reference: Outcome) -> str | None:
    """Why a difference proves nothing, if the m-file drew numbers that the port did not get."""
    if not reference.drew_random:
        return None
    if reference.draws is not None:
        return Reason("draws-cannot-be-shared")
    return Reason("draws-could-be-shared")


def _opaque_output(reference: Outcome) -> str | None:
    """Why the case cannot be judged, if an output holds what nothing can be compared with."""
    for number, output in enumerate(reference.outputs, start=1):
        for leaf in leaves(output):
            if isinstance(leaf, Opaque):
                kind = "opaque-output" if leaf is output else "opaque-within-output"
                return Reason(kind, number, reason=why_not_comparable(leaf))
    return None


_PYTHON_REFUSES_A_CALL = re.compile(r"TypeError: \S+\(\) (takes|got|missing)")
_MATLAB_REFUSES_A_CALL = re.compile(r"(?i)too many|not enough|undefined|invalid call|usage")


def cautions_on_case(
    call: Call, reference: Outcome, port: Outcome, verdict: Verdict
) -> Iterator[str]:
    """The cautions for one case. An unverified case has no verdict to weaken, and gets none."""
    if verdict.status == "unverified":
        return
    if reference.warning:
        yield Caution("reference-warned", reference.warning.strip())
    yield from reference.cautions
    yield from port.cautions
    if verdict.status == "both-raise" and _did_not_reach_the_check(reference, port):
        yield Caution("port-raised-too-soon", port.error)
    if verdict.status == "agree" and reference.drew_random:
        yield Caution("drew-random")
    yield from cautions_on_values(reference, verdict, "output {}")
    yield from _integer_arithmetic(call, reference, verdict)
    if verdict.status == "mismatch" and has_wide_text(call):
        yield Caution("wide-text-in-case")


def cautions_on_values(reference: Outcome, verdict: Verdict, naming: str) -> Iterator[str]:
    """The cautions about the outputs themselves. `naming` makes a name of an output's number."""
    if verdict.status == "agree":
        objects = (part for _, part in walk(reference.outputs) if isinstance(part, Instance))
        yield from dict.fromkeys(
            Caution("private-properties", x.kind, names=x.hidden) for x in objects if x.hidden
        )
    for number, difference in verdict.tolerated:
        yield Caution("small-elements", naming.format(number) + difference.where)


def _did_not_reach_the_check(reference: Outcome, port: Outcome) -> bool:
    """Whether the port raised for a reason that cannot be the m-file's."""
    error = port.error or ""
    if port.kind == "NotImplementedError":
        return True
    # With no stack, Python refused the call before the port began.
    was_refused = not port.stack and _PYTHON_REFUSES_A_CALL.match(error)
    return bool(was_refused and not _MATLAB_REFUSES_A_CALL.search(reference.error or ""))


def _integer_arithmetic(call: Call, reference: Outcome, verdict: Verdict) -> Iterator[str]:
    """A caution if an input is of an integer class, and may have been meant as doubles.

    It is given only if the class seems to matter: the m-file raised an error or returned that same
    class, or a case with NumPy's default integers differs.
    """
    given = _integer_classes(call.inputs)
    # NumPy makes int64 without being asked. Any other class was meant, unless the case fails.
    if not given or ("int64" not in given and verdict.status == "agree"):
        return
    may_explain = verdict.status == "mismatch" and "int64" in given
    if reference.error or may_explain or given & _integer_classes(reference.outputs):
        yield Caution("integer-arithmetic", min(given))


def _integer_classes(values: Inputs) -> set[str]:
    arrays = (leaf for leaf in leaves(values) if isinstance(leaf, np.ndarray))
    return {array.dtype.name for array in arrays if array.dtype.kind in "iu"}


def cautions_on_all_cases(compared: Sequence[Outcome]) -> Iterator[Caution]:
    """A caution for each output that never held a value, so that its agreement shows little.

    `compared` are the reference's outcomes in the cases that agree.
    """
    for index in range(max((len(outcome.outputs) for outcome in compared), default=0)):
        values = [each.outputs[index] for each in compared if index < len(each.outputs)]
        if all(map(is_blank, values)):
            yield Caution("blank-output", index + 1)


def is_blank(value: MatlabValue) -> bool:
    """Whether a MATLAB value holds nothing but NaN and empty arrays."""
    return all(map(_is_blank, leaves(value)))


def _is_blank(leaf: MatlabValue) -> bool:
    if isinstance(leaf, np.ndarray):
        return bool(np.isnan(leaf).all())
    return 0 in leaf.shape if is_sparse(leaf) else leaf == ""


def has_wide_text(call: Call) -> bool:
    return not all(map(str.isascii, texts_in(call.inputs)))
