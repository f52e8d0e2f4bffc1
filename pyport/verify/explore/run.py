"""`explore`: the passes, in order, from a function's cases to its findings."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from random import Random

from pyport._wording import counted
from pyport.verify.cases import numerics
from pyport.verify.cases.table import Case
from pyport.verify.comparison import Comparison, Subject
from pyport.verify.explore import reference_side
from pyport.verify.explore.faults import find_faults
from pyport.verify.explore.findings import add_findings, finding_of
from pyport.verify.explore.rounding import RoundingTest
from pyport.verify.explore.search import Search
from pyport.verify.explore.trials import Bench, Trial, fate_without_port
from pyport.verify.explore.variations import Varier
from pyport.verify.mcode.toolbox import MFileError, absolute
from pyport.verify.octave.copying import CopyTooLargeError
from pyport.verify.octave.driver import Call, Outcome
from pyport.verify.remarks import Caution, Reason
from pyport.verify.reports.case_result import CaseResult
from pyport.verify.reports.exploration import Exploration, Finding
from pyport.verify.trace.tracer import with_traces
from pyport.verify.values.walking import walk

_MOST_STARTS = 6  # beyond this, each would get too few of the search's calls


class _NotExploredError(Exception):
    """Its message says why."""


def explore(subject: Subject, results: Sequence[CaseResult], comparison: Comparison) -> Exploration:
    """Vary the subject's cases, which had these `results`, and report where the port differs."""
    agreed = [case for case, x in zip(subject.cases, results, strict=True) if x.status == "agree"]
    options = comparison.options
    seed = None if comparison.reference.replayed else int(options.seed)
    try:
        with subject.in_scratch(subject.calls):
            exploration, trials = _Explorer(subject, comparison, seed).run(agreed)
    except (_NotExploredError, CopyTooLargeError, MFileError) as obstacle:
        return Exploration(seed, cautions=(Caution("nothing-explored", str(obstacle)),))
    found = exploration.findings
    if found and options.save_findings:
        add_findings(absolute(options.save_findings), subject.name, [x.case for x in found])
    if found and options.trace:
        found = _traced(found, trials, agreed, subject, comparison)
    return replace(exploration, findings=found)


def _traced(
    found: Sequence[Finding],
    trials: Sequence[Trial],
    agreed: Sequence[Case],
    subject: Subject,
    comparison: Comparison,
) -> tuple[Finding, ...]:
    """Trace each finding by itself. Those that one tested fix mends are one fault."""
    outcomes = comparison.reference.outcomes(subject.name)
    given = {case.label: each for case, each in zip(subject.cases, outcomes, strict=True)}
    kept: dict[object, Finding] = {}
    for done, (finding, trial) in enumerate(zip(found, trials, strict=True)):
        # The given cases go along, so that a fix has to keep them right.
        agreeing = [replace(finding.result, status="agree")] * len(agreed)
        result, *_ = with_traces(
            [finding.result, *agreeing],
            replace(subject, cases=[trial.case, *agreed]),
            [trial.answer.outcome, *(given[case.label] for case in agreed)],
            comparison,
            comparison.deadline(len(found) - done),
        )
        fault = result.fixes[0].diff() if result.fixes else done
        kept.setdefault(fault, replace(finding, result=result))
    return tuple(kept.values())


@dataclass(frozen=True)
class _Explorer:
    subject: Subject
    comparison: Comparison
    seed: int | None

    def run(self, agreed: Sequence[Case]) -> tuple[Exploration, list[Trial]]:
        """The exploration, and the trial behind each of its findings."""
        if self.comparison.reference.replayed:
            return self._replay()
        if not agreed:
            raise _NotExploredError(Reason("no-start"))
        with reference_side.live(self.subject, self.comparison) as side:
            bench = Bench(self.subject, side, self.comparison)
            starts = self._rehearse(bench, side, agreed)
            header, fixed = self.subject.rules.header, bench.forms.fixed
            varier = Varier(bench.given, side.clues, header, fixed, Random(self.seed))
            bench.restart_clock()
            search = Search(bench, varier, starts)
            search.run()
            found = self._examine(bench, search.calls)
            side.store(len(search.calls))
        return found

    def _replay(self) -> tuple[Exploration, list[Trial]]:
        side = reference_side.Replay(self.subject, self.comparison)
        if not side.searched:
            raise _NotExploredError(Reason("recording-not-explored"))
        bench = Bench(self.subject, side, self.comparison)
        calls = [x for x in side.searched if bench.may_try(x, bench.given.novelties(x.inputs))]
        return self._examine(bench, calls)

    def _rehearse(
        self, bench: Bench, side: reference_side.Live, agreed: Sequence[Case]
    ) -> list[Call]:
        """The calls to start from: a few of those that still agree, as unlike as can be."""
        outcomes = side.rehearse([case.call for case in self.subject.cases])
        labels = {case.label for case in agreed}
        starts, obstacle = [], ""
        for case, outcome in zip(self.subject.cases, outcomes, strict=True):
            if case.label not in labels:
                continue
            if fate_without_port(outcome):
                obstacle = _why_no_start(outcome)
                continue
            result = self.subject.judge(
                case, outcome, bench.run_port(case, outcome), bench.tolerance
            )
            if result.status == "agree":
                starts.append(case.call)
            else:
                kind = "port-fails-in-copy" if result.port_error else "differs-in-copy"
                obstacle = Reason(kind, result.port_error)
        if not starts:
            raise _NotExploredError(obstacle)
        return _most_unlike(starts)

    def _examine(self, bench: Bench, calls: Sequence[Call]) -> tuple[Exploration, list[Trial]]:
        bench.restart_clock()
        trials = []
        for trial in bench.trials(calls):
            trials.append(trial)
            if not bench.has_time():
                break
        bench.restart_clock()
        rounding = RoundingTest(bench, self.comparison.reference.outcomes(self.subject.name))
        faults, trials = find_faults(bench, trials, rounding)
        counts = dict(Counter(trial.fate for trial in trials))
        reached = frozenset[str]().union(*(x.answer.statements for x in trials if x.result))
        found = tuple(finding_of(fault, self.subject) for fault in faults)
        lines, cautions = reference_side.lines_of(reached), tuple(_cautions(bench, trials))
        exploration = Exploration(self.seed, counts, found, lines, cautions)
        return exploration, [fault.trial for fault in faults]


def _cautions(bench: Bench, trials: Sequence[Trial]) -> Iterator[Caution]:
    if bench.ran_out_of_time:
        yield Caution("exploring-cut-short", bench.subject.timeout)
    reasons = (each.port.unverified for each in trials if each.port and each.fate != "differ")
    if unjudged := list(filter(None, reasons)):
        inputs = counted(len(unjudged), "explored input")
        yield Caution("explored-but-not-judged", inputs, reason=unjudged[0])
    if not any(each.fate in ("agree", "differ") for each in trials):
        yield Caution("explored-in-vain")


def _why_no_start(outcome: Outcome) -> str:
    if outcome.error is not None:
        return Reason("m-file-fails-in-copy", outcome.error.strip())
    if outcome.drew_random:
        return Reason("draws-not-shared")
    if outcome.unverified or outcome.cautions:
        return outcome.unverified or outcome.cautions[0]
    return Reason("m-file-warns", outcome.warning)


def _most_unlike(calls: Sequence[Call]) -> list[Call]:
    """The smallest call of each form first. Forms differ in their text, as options do."""
    by_form: dict[str, list[Call]] = {}
    for call in sorted(calls, key=lambda call: numerics.size_of(call.inputs)):
        form = [x if isinstance(x, str) else path for path, x in walk(call.inputs)]
        by_form.setdefault(str((form, call.nout)), []).append(call)
    ranked = [(rank, call) for each in by_form.values() for rank, call in enumerate(each)]
    return [call for _, call in sorted(ranked, key=lambda pair: pair[0])[:_MOST_STARTS]]
