"""Try explored calls on both sides, each only once, and say how they came out."""

import re
import time
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from pyport.verify.cases.files import FromMatlab
from pyport.verify.cases.forms import Forms
from pyport.verify.cases.table import Case, read_table
from pyport.verify.comparison import Comparison, Subject
from pyport.verify.explore import kinds
from pyport.verify.explore.kinds import Given, Novelty
from pyport.verify.explore.reference_side import Answer, Live, Replay
from pyport.verify.octave.driver import Call, Outcome
from pyport.verify.port.running import quietly
from pyport.verify.reports.case_result import CaseResult
from pyport.verify.reports.exploration import Fate
from pyport.verify.shared_random import PARTED
from pyport.verify.values.types import Inputs

# With such a warning the m-file itself says that its result is rounding error.
_ILL_CONDITIONED = re.compile(r"singular|rank.deficient|conditioned|not unique", re.IGNORECASE)


@dataclass(frozen=True)
class Trial:
    """One explored input. It has a `port` and a `result` only if the port was run."""

    case: Case
    answer: Answer
    novelties: frozenset[Novelty]
    fate: Fate
    port: Outcome | None = None
    result: CaseResult | None = None

    @property
    def call(self) -> Call:
        return self.case.call

    @property
    def port_hung(self) -> bool:
        return self.port is not None and self.port.lost


class Bench:
    """Where a subject's explored calls are tried."""

    def __init__(self, subject: Subject, side: Live | Replay, comparison: Comparison) -> None:
        self.subject, self.side, self.tolerance = subject, side, comparison.tolerance
        self.given = Given([case.call.inputs for case in subject.cases])
        usual = comparison.reference.outcomes(subject.name)
        self._usual_results = set[str]().union(*map(kinds.kinds_of_results, usual))
        self.forms = Forms(subject.cases)
        self.port_hung = False
        self.ran_out_of_time = False
        self.unanswered = 0  # how often a replayed recording lacked a call
        self._answers: dict[str, Answer | None] = {}
        self._trials: dict[str, Trial] = {}
        self.restart_clock()

    def restart_clock(self) -> None:
        """Each pass may go on for as long as the time limit of one case."""
        self._deadline = time.monotonic() + self.subject.timeout

    def has_time(self) -> bool:
        if time.monotonic() < self._deadline:
            return True
        self.ran_out_of_time = True
        return False

    def varied(self, call: Call, inputs: Inputs) -> Call:
        """`call` with other inputs. It draws the random numbers that it would as a saved case."""
        if call.seed is None:
            return replace(call, inputs=inputs)
        given = FromMatlab(inputs, call.nout)
        return read_table([given], call.name, call.nout, self.subject.rules)[0].call

    def may_try(self, call: Call, novelties: frozenset[Novelty]) -> bool:
        if not kinds.is_in_scope(call.inputs, novelties, self.subject.rules):
            return False
        return kinds.is_harmless(call.inputs, self.given, self.side.numbers)

    def answers(self, calls: Sequence[Call]) -> list[Answer | None]:
        """The m-file's answers. None stands for one that a replayed recording lacks."""
        keys = [call.fingerprint() for call in calls]
        new = {key: call for key, call in zip(keys, calls, strict=True) if key not in self._answers}
        if new:
            self._answers.update(zip(new, self.side.answers(list(new.values())), strict=True))
        answers = [self._answers[key] for key in keys]
        self.unanswered += sum(answer is None for answer in answers)
        return answers

    def trials(self, calls: Sequence[Call]) -> Iterator[Trial]:
        """The trials of those calls that have an answer. The port runs as each is asked for."""
        for call, answer in zip(calls, self.answers(calls), strict=True):
            # Each hang costs the whole time limit, so the first is the last.
            if answer is not None and not self.port_hung:
                key = call.fingerprint()
                if key not in self._trials:
                    self._trials[key] = self._trial(self.forms.case_of(call), answer)
                yield self._trials[key]

    def run_port(self, case: Case, reference: Outcome) -> Outcome:
        with quietly():
            return self.subject.run(case, reference)

    def _trial(self, case: Case, answer: Answer) -> Trial:
        novelties = self.given.novelties(case.call.inputs)
        if fate := fate_without_port(answer.outcome):
            return Trial(case, answer, novelties, fate)
        port = self.run_port(case, answer.outcome)
        self.port_hung = port.lost
        case, port = self._in_either_form(case, answer.outcome, port)
        if not kinds.is_unusual(novelties):  # or else that says more than the outcomes do
            new = kinds.kinds_of_results(answer.outcome) - self._usual_results
            if port.is_refusal and not self.forms.lacks_an_int(case):
                new.add("refused")
            novelties |= {Novelty(kind, (0,)) for kind in new}
        named = novelties or frozenset({Novelty("plain", (0,))})
        if not (port.lost or kinds.is_in_scope(case.call.inputs, named, self.subject.rules)):
            return Trial(case, answer, novelties, "out-of-scope")
        with warnings.catch_warnings(action="ignore"):
            result = self.subject.judge(case, answer.outcome, port, self.tolerance)
        return Trial(case, answer, novelties, self._fate(case, port, result), port, result)

    def _in_either_form(
        self, case: Case, reference: Outcome, port: Outcome
    ) -> tuple[Case, Outcome]:
        """It was our choice to give a row as a 1-D array, so no finding may rest on that."""
        other = self.forms.with_rows_as_matrices(case)
        if not other or port.lost or not self.subject.faults(case, reference, port, self.tolerance):
            return case, port
        again = self.run_port(other, reference)
        still_fails = self.subject.faults(other, reference, again, self.tolerance)
        return (case, port) if still_fails else (other, again)

    def _fate(self, case: Case, port: Outcome, result: CaseResult) -> Fate:
        """How an input came out that the m-file took."""
        # On the given cases the two sides drew alike, so this input has made them part.
        if port.kind == PARTED or (port.doubt and result.mismatches):
            return "differ"
        if result.status == "unverified":
            return "unlike-matlab"
        if result.status == "agree":
            return "agree"
        # MATLAB takes 2.5 for a count, and Python need not. To hang on it is still a fault, and
        # so is to run out of memory.
        is_refusal = port.error and not port.lost and port.kind != "MemoryError"
        if is_refusal and self.forms.lacks_an_int(case):
            return "not-an-int"
        return "differ"


def fate_without_port(outcome: Outcome) -> Fate | None:
    """Why the m-file's `outcome` is nothing to hold a port to, or None if it is."""
    if outcome.lost:
        return "too-long"
    if outcome.error is not None:
        return "rejected"
    if outcome.unverified or outcome.cautions or outcome.drew_random:
        return "unlike-matlab"
    if _ILL_CONDITIONED.search(outcome.warning):
        return "rounding"
    return None
