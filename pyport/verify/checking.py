"""The work behind `compare` and `compare_folder`: from functions and their cases to reports."""

import copy
import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from pyport.verify import doubts
from pyport.verify.case_files import FromMatlab
from pyport.verify.matching import adapting, cautions
from pyport.verify.matching.declarations import Rules
from pyport.verify.matching.equality import Tolerance
from pyport.verify.matching.verdict import run_python
from pyport.verify.octave.driver import Call, Outcome
from pyport.verify.octave.process import why_no_octave
from pyport.verify.octave.sources import Toolbox, shown
from pyport.verify.octave.values import to_python
from pyport.verify.reference import Reference, Settings
from pyport.verify.reports.case_result import CaseResult, explain
from pyport.verify.reports.coverage import Coverage
from pyport.verify.reports.report import Report
from pyport.verify.watching.covering import measure_coverage
from pyport.verify.watching.tracing import Tracer

Cases: TypeAlias = Iterable[Any] | Mapping[str, Any]
_TRACED = 5  # failing cases of each function


class Case(NamedTuple):
    """`arguments` are in Python's form. A case that `is_captured` asks for what its caller did."""

    label: str
    arguments: tuple[Any, ...]
    call: Call
    is_captured: bool
    has_lost_siblings: bool = False


def read_table(cases: Cases, name: str, nout: int, rules: Rules) -> list[Case]:
    if not isinstance(nout, numbers.Integral) or nout < 1:
        raise ValueError(f"nout must be a whole number from 1 up, not {nout!r}")
    if isinstance(cases, str) or not isinstance(cases, Iterable):
        raise TypeError(f"cases must be a list of argument tuples, not {cases!r}")
    table = []
    for label, case in cases.items() if isinstance(cases, Mapping) else enumerate(cases):
        try:
            if isinstance(case, FromMatlab) and case.nargout is not None:
                call = Call(name, case.inputs, max(case.nargout, 1))
                given = tuple(map(to_python, case.inputs))
                table.append(Case(str(label), given, call, True, case.has_lost_siblings))
                continue
            if isinstance(case, FromMatlab):
                case = tuple(map(to_python, case.inputs))
            # Copied at once, since a generator may reuse its buffer for the next case.
            arguments = copy.deepcopy(tuple(case) if isinstance(case, tuple | list) else (case,))
            call = Call.of(name, adapting.for_matlab(rules, arguments), int(nout))
            table.append(Case(str(label), arguments, call, False))
        except TypeError as error:
            raise TypeError(f"Case {label} cannot be sent to Octave for {name}: {error}") from None
    return table


@dataclass(frozen=True)
class Subject:
    """A function to check: its `name`, the `key` of its m-file, and its port."""

    name: str
    key: str
    port: Callable[..., Any]
    cases: Sequence[Case]
    rules: Rules

    def run(self, case: Case) -> Outcome:
        arguments, keywords = adapting.for_port(self.rules, case.arguments, self.port)
        outputs, nout = self.rules.header.outputs, case.call.nout
        # A port cannot know nargout, so it may return more than a captured call asked for.
        has_more = case.is_captured and (len(outputs) > nout or "varargout" in outputs)
        outcome = run_python(self.port, arguments, nout, keywords)
        if has_more and nout == 1 and outcome.outputs and type(outcome.outputs[0]) is tuple:
            outcome = replace(outcome, outputs=outcome.outputs[0])
        return replace(outcome, outputs=outcome.outputs[:nout]) if has_more else outcome

    def judge(self, case: Case, reference: Outcome, tolerance: Tolerance) -> CaseResult:
        port = self.run(case)
        if not self.rules.header.outputs and "too many outputs" in (reference.error or ""):
            reference = replace(reference, unverified="it has no outputs to compare")
        limits = adapting.tolerances(self.rules, tolerance, case.call.nout)
        result = explain(
            case.label, case.call, *adapting.comparable(self.rules, reference, port), limits
        )
        if result.status in ("agree", "unverified"):
            return result
        given = adapting.for_port(replace(self.rules, keywords=None), case.arguments, self.port)[0]
        return replace(
            result, advice=tuple(adapting.suggestions(case.call, given, reference, port))
        )


def report_on(
    subject: Subject, toolbox: Toolbox, reference: Reference, tolerance: Tolerance, strict: bool
) -> Report:
    outcomes, sources = reference.outcomes[subject.name], toolbox.sources([subject.name])
    results = tuple(map(partial(subject.judge, tolerance=tolerance), subject.cases, outcomes))
    agreed = [each for each, case in zip(outcomes, results, strict=True) if case.status == "agree"]
    asked = max((case.call.nout for case in subject.cases), default=0)
    unasked = ", ".join(x for x in subject.rules.header.outputs[asked:] if x != "varargout")
    notes, general = [*doubts.notes(sources, reference.replayed)], []
    if any(case.is_captured for case in subject.cases):
        general += [f"no captured call asks for {unasked}"] * bool(unasked)
        general += doubts.of_captured_calls(sources)
    elif unasked:
        notes.append(f"Not compared, since nout is {asked}: {unasked}.")
    if any(case.has_lost_siblings for case in subject.cases):
        general.append("capture left out calls with a handle, an object or very large arguments")
    return Report(
        shown(subject.key).rpartition("/")[2],
        name_of(subject.port),
        reference.origin,
        tolerance,
        toolbox.fingerprints(sources),
        reference.environment,
        results,
        strict=strict,
        notes=tuple(notes),
        general_cautions=(
            *doubts.cautions(sources, reference.replayed),
            *cautions.of_all_cases(agreed),
            *general,
        ),
        declared=subject.rules.said,
    )


def name_of(function: Callable[..., Any]) -> str:
    name = getattr(function, "__name__", type(function).__name__)
    module = getattr(function, "__module__", None)
    return f"{module}:{name}" if module and module != "__main__" else name


def with_traces(
    report: Report, subject: Subject, toolbox: Toolbox, reference: Reference, settings: Settings
) -> Report:
    """`report`, with the divergence of its first few cases that differ."""
    results, outcomes = list(report.cases), reference.outcomes[subject.name]
    chosen: list[int] = []
    for index, result in enumerate(results):
        if result.status != "mismatch":
            continue
        if result.reference_error is not None:
            obstacle: str | None = "the reference gave no result"
        elif len(chosen) >= _TRACED:
            obstacle = f"it is past the first {_TRACED} that differ"
        else:
            obstacle = why_no_octave()
        if obstacle:
            results[index] = replace(result, trace_notes=(f"not traced, since {obstacle}",))
        elif result.mismatches or result.port_error:  # or else only the number of outputs differs
            chosen.append(index)
    if chosen:
        calls = [subject.cases[index].call for index in chosen]
        with Tracer.of(toolbox, calls, settings.session, settings.timeout) as tracer:
            for index, call in zip(chosen, calls, strict=True):
                header, run = subject.rules.header, partial(subject.run, subject.cases[index])
                results[index] = tracer.explain(
                    results[index], call, outcomes[index], header, subject.port, run
                )
    return replace(report, cases=tuple(results))


def coverage_of(
    subjects: Sequence[Subject],
    expected: Iterable[str],
    toolbox: Toolbox,
    reference: Reference,
    settings: Settings,
) -> Coverage:
    """Of the m-files that ran, of those `expected`, and of all that these name."""
    if obstacle := why_no_octave():
        return Coverage({}, (f"nothing was counted, since {obstacle}",))
    keys = list(expected)
    for key in keys:
        keys += [x for x in sorted(toolbox.named_in(key)) if x.endswith(".m") and x not in keys]
    runs = {
        each.name: list(
            zip((case.call for case in each.cases), reference.outcomes[each.name], strict=True)
        )
        for each in subjects
    }
    return measure_coverage(toolbox, keys, runs, settings.session, settings.timeout)
