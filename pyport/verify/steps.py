"""The one path from cases to a report. A function, a folder and a script all take it."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TypeVar

from pyport.verify.cases.files import left_out_calls
from pyport.verify.cases.table import Case
from pyport.verify.comparison import Comparison, Subject
from pyport.verify.diagnosis.explaining import explain
from pyport.verify.explore import explore, nudging, untried_kinds
from pyport.verify.explore.findings import check_target
from pyport.verify.matching.verdict import cautions_on_all_cases
from pyport.verify.mcode.toolbox import Toolbox, absolute
from pyport.verify.octave.driver import Call, Outcome
from pyport.verify.options import Options
from pyport.verify.reference import limits
from pyport.verify.reference.provider import FromWorkspace, Reference, Saved, open_reference
from pyport.verify.remarks import Caution, Note, Reason
from pyport.verify.reports.case_result import CaseResult
from pyport.verify.reports.coverage import Coverage
from pyport.verify.reports.exploration import Exploration
from pyport.verify.reports.folder_report import FolderReport
from pyport.verify.reports.provenance import checksums_of_python
from pyport.verify.reports.report import Report
from pyport.verify.shared_random import seeds
from pyport.verify.trace.coverage import coverage_of
from pyport.verify.trace.declaring import mending_declaration
from pyport.verify.trace.tracer import with_traces

_AnyReport = TypeVar("_AnyReport", bound=Report | FolderReport)
# A toolbox's inner calls are nearly always too many, and the user did not choose them.
_WEAKEN_A_VERDICT = "own", "unfit"


@dataclass(frozen=True)
class Job:
    """What is to be compared. The reference is `saved`, if that is given.

    The rest is for a folder. Its `unported` calls go into a recording too, its `other_keys` count
    for coverage, and it will `keep_going` past a function that Octave cannot call.
    """

    toolbox: Toolbox
    subjects: Sequence[Subject]
    saved: Saved | None = None
    unported: Mapping[str, Sequence[Call]] = field(default_factory=dict)
    other_keys: Collection[str] = ()
    keep_going: bool = False


@dataclass
class Results:
    """The `reports` of the subjects that were reached, by name, and what concerns them all."""

    reference: Reference
    reports: dict[str, Report] = field(default_factory=dict)
    coverage: Coverage | None = None

    def only_report(self) -> Report:
        """The whole report, for a job that has one subject."""
        (report,) = self.reports.values()
        return replace(report, reference=self.reference.origin, coverage=self.coverage)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with a `report` of the work that was finished. The rest is unverified in it."""

    def __init__(self, report: object) -> None:
        super().__init__()
        self.report = report


def carry_out(job: Job, options: Options, assemble: Callable[[Results], _AnyReport]) -> _AnyReport:
    """Do the job, and let `assemble` make its report. It does so after Ctrl-C too."""
    if options.save_findings is not None:
        check_target(absolute(options.save_findings))
    stored = [name for subject in job.subjects for case in subject.cases for name in case.packages]
    if stored:
        packages = tuple(dict.fromkeys([*job.toolbox.packages, *stored]))
        job = replace(job, toolbox=replace(job.toolbox, packages=packages))
    calls = {subject.name: subject.calls for subject in job.subjects}
    if options.recording is not None:  # whose order must not change as functions are ported
        calls = {name: list(each) for name, each in sorted({**job.unported, **calls}.items())}
    with (
        options.with_session() as (options, session),
        open_reference(
            job.toolbox, calls, options, session, job.saved, job.keep_going
        ) as reference,
    ):
        comparison, results = Comparison(options, session, reference), Results(reference)
        try:
            if options.jobs > 1:
                options.progress(f"Running the m-files in {options.jobs} Octaves")
                reference.run_ahead([subject.name for subject in job.subjects], options.jobs)
            for subject in job.subjects:
                if len(job.subjects) > 1:
                    options.progress(f"Comparing {subject.name}")
                _check(subject, comparison, results.reports)
            if options.trace and not (early := assemble(results)).passed:
                options.progress(Note("early-verdict", early.verdict()))
                _trace(job.subjects, comparison, results.reports)
            if options.coverage:
                options.progress("Measuring coverage")
                results.coverage = _coverage(job, comparison)
            reference.finish()
        except KeyboardInterrupt:
            raise Interrupted(assemble(results)) from None
    return assemble(results)


def _check(subject: Subject, comparison: Comparison, reports: dict[str, Report]) -> None:
    """Judge the subject's cases, and then explore. `reports` always has what is done."""
    options, judged = comparison.options, list[CaseResult]()
    try:
        _judge_each(subject, comparison, judged)
    finally:
        not_reached = _not_reached(subject.cases[len(judged) :])
        report = _report(subject, [*judged, *not_reached], comparison)
        unfinished = Exploration(None, is_interrupted=True) if options.explore else None
        reports[subject.name] = replace(report, exploration=unfinished)
    if options.explore:
        report = replace(report, exploration=explore(subject, judged, comparison))
    else:
        report = replace(report, untried=untried_kinds(subject))
    reports[subject.name] = report


def _trace(subjects: Sequence[Subject], comparison: Comparison, reports: dict[str, Report]) -> None:
    # A script's one case agrees even if its variables do not.
    subjects = [x for x in subjects if reports[x.name].failures] or subjects[:1]
    for done, subject in enumerate(subjects):
        comparison.options.progress(f"Tracing {subject.name}")
        deadline = comparison.deadline(len(subjects) - done)
        trace = partial(with_traces, comparison=comparison, deadline=deadline)
        report, outcomes = reports[subject.name], comparison.reference.outcomes(subject.name)
        reports[subject.name] = replace(report, cases=subject.traced(report.cases, outcomes, trace))


def _judge_each(subject: Subject, comparison: Comparison, results: list[CaseResult]) -> None:
    """Run each case on both sides, and add each result to `results` as soon as it is known."""
    outcomes = comparison.reference.outcomes(subject.name)
    tolerance = comparison.tolerance
    # Where the m-file has made a backup, a right port would overwrite it.
    needs_a_copy = comparison.reference.may_have_made_a_backup()
    in_doubt, first_failure = {}, None
    with subject.in_scratch(subject.calls) if needs_a_copy else nullcontext():
        for index, (case, outcome) in enumerate(zip(subject.cases, outcomes, strict=True)):
            port = subject.run(case, outcome)
            results.append(subject.judge(case, outcome, port, tolerance))
            if results[-1].status == "agree" and case.arguments:
                in_doubt[index] = nudging.gross_errors(subject, outcome, port, tolerance)
            elif first_failure is None and subject.faults(case, outcome, port, tolerance):
                first_failure = index, port
        # Last of all, since a port may keep something from one call to the next.
        for index, suspects in in_doubt.items():
            case, outcome, result = subject.cases[index], outcomes[index], results[index]
            found = nudging.truly_wrong(subject, case, outcome, suspects, tolerance)
            added = (Caution("small-elements", f"output {k}{where}") for k, where in found)
            all_cautions = dict.fromkeys([*result.cautions, *added])
            results[index] = replace(result, cautions=tuple(all_cautions))
        if first_failure:
            index, port = first_failure
            if fix := mending_declaration(
                subject, outcomes, index, port, results[index], tolerance
            ):
                results[index] = subject.with_fix(results[index], fix)


def _not_reached(cases: Sequence[Case]) -> Iterator[CaseResult]:
    stopped = Outcome(unverified=Reason("interrupted"))
    return (explain(case.label, case.call, stopped, Outcome(), []) for case in cases)


def _coverage(job: Job, comparison: Comparison) -> Coverage:
    """The lines that the cases ran, in the job's m-files and all that those call."""
    outcomes = comparison.reference.outcomes
    runs = {x.name: list(zip(x.calls, outcomes(x.name), strict=True)) for x in job.subjects}
    expected = job.other_keys or [subject.key for subject in job.subjects]
    return coverage_of(job.toolbox, expected, runs, comparison.session, comparison.options.timeout)


def _report(subject: Subject, results: Sequence[CaseResult], comparison: Comparison) -> Report:
    """The report on these results, with the notes and cautions that concern all the cases."""
    reference, name = comparison.reference, subject.name
    return Report(
        function=subject.key.rpartition("/")[2],
        port=subject.port_name,
        reference=reference.origin,
        tolerance=comparison.tolerance,
        sources=reference.fingerprints(name),
        environment=reference.environment,
        cases=tuple(results),
        strict=comparison.options.strict,
        notes=tuple(_notes(subject, reference)),
        general_cautions=tuple(_cautions(subject, results, reference)),
        declared=subject.rules.said,
        checksums=reference.checksums(name) | checksums_of_python(subject.port_file),
    )


def _notes(subject: Subject, reference: Reference) -> Iterator[Note]:
    yield from reference.notes(subject.name)
    if reference.may_have_made_a_backup():
        yield Note("port-ran-in-copy")
    outcomes = reference.known.get(subject.name, ())
    if solvers := dict.fromkeys(f"{x} ({y:g})" for each in outcomes for x, y in each.solvers):
        yield Note("solvers", solvers)
    yield from seeds.notes(outcomes)
    for reason in _left_out(subject):
        if reason not in _WEAKEN_A_VERDICT:
            yield Note("captured-calls-left-out", left_out_calls(reason))


def _cautions(
    subject: Subject, results: Sequence[CaseResult], reference: Reference
) -> Iterator[Caution]:
    yield from reference.cautions(subject.name)
    pairs = zip(reference.known.get(subject.name, ()), results, strict=False)
    agreed = [outcome for outcome, result in pairs if result.status == "agree"]
    yield from cautions_on_all_cases(list(map(subject.compared_part, agreed)))
    unasked = _outputs_not_asked_for(subject)
    if not any(case.is_captured for case in subject.cases):
        if unasked and subject.cases:
            yield Caution("outputs-beyond-nout", unasked, nout=subject.cases[0].call.nout)
        return
    if unasked and not isinstance(reference, FromWorkspace):  # which names those that it lacks
        yield Caution("outputs-never-captured", unasked)
    yield from limits.of_captured_calls(reference.sources_that_ran(subject.name))
    for reason in _left_out(subject):
        if reason in _WEAKEN_A_VERDICT:
            yield Caution("captured-calls-left-out", left_out_calls(reason))


def _left_out(subject: Subject) -> Collection[str]:
    """The reasons for which capture left out other calls of the subject."""
    return dict.fromkeys(reason for case in subject.cases for reason in case.left_out)


def _outputs_not_asked_for(subject: Subject) -> list[str]:
    """Their names, but for those that are declared to be ignored."""
    names = subject.rules.header.outputs
    asked = max((case.call.nout for case in subject.cases), default=0)
    ignored = subject.rules.wholly_ignored(len(names))
    unasked = (names[k] for k in range(asked, len(names)) if k not in ignored)
    return [name for name in unasked if name != "varargout"]
