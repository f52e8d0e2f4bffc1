"""Trace the cases that differ. Whatever goes wrong in here, the verdict stands.

Each case runs again on both sides, with probes, in copies of the user's folders. If it fails in the
same way as before, rounding is ruled out, a fix is sought, and the fault is located. If not, the
case gets a note that says why.
"""

import ast
import cmath
import itertools
import re
import time
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from pyport._wording import counted, listed
from pyport.verify.cases.forms import Forms
from pyport.verify.comparison import Comparison, Subject
from pyport.verify.mcode.tokens import tokens
from pyport.verify.mcode.toolbox import shown
from pyport.verify.octave.copying import CopyTooLargeError, real_file
from pyport.verify.octave.driver import Outcome
from pyport.verify.octave.process import why_no_octave
from pyport.verify.octave.scratch import UNATTENDED, in_scratch
from pyport.verify.port.running import quietly
from pyport.verify.reference import limits
from pyport.verify.remarks import Advice, Note, Reason, kind_of
from pyport.verify.reports.case_result import CaseResult, Cause, Divergence, Fix, Mismatch
from pyport.verify.trace import steps
from pyport.verify.trace.edits import Editor
from pyport.verify.trace.locating import Locator
from pyport.verify.trace.mending import Check, Mender, Rig, further_calls
from pyport.verify.trace.python_trace import LineEdit, PortCode, parsed
from pyport.verify.trace.shaking import is_rounding
from pyport.verify.trace.steps import Site, Trace
from pyport.verify.trace.watching import Run, Watcher, watching, why_watching_failed
from pyport.verify.values.types import is_numbers
from pyport.verify.values.walking import leaves, path_text

_MOST_FIXES = 3
_MOST_NUMBERS = 8  # each is tried in the place of every number of the port's
# One try of an edit may take this many times as long as the port did, and this many seconds more.
_ROOM, _LEAST_SECONDS = 10, 0.2
_TRACED = 5  # cases of each function, which is as many as a text report spells out
# Two values inside a run count as one within this relative difference. It is a hundredth of the
# error to be explained, but stays above rounding, and below where numbers would match by chance.
_TIGHTEST, _LOOSEST, _LOOSEST_IN_SINGLE = 1e-13, 1e-10, 1e-5


class _NoTraceError(Exception):
    """Says why a case cannot be traced, in words that follow "since"."""


def with_traces(
    results: Sequence[CaseResult],
    subject: Subject,
    outcomes: Sequence[Outcome],
    comparison: Comparison,
    deadline: float,
    judged_as: Subject | None = None,
) -> tuple[CaseResult, ...]:
    """Add a divergence and any fixes, or a note on why not, to each of the `results` that differs.

    `outcomes` are what the reference made of the subject's cases. If the subject is one variable of
    a script, a fix is `judged_as` the whole script.
    """
    results = list(results)
    pending: list[int] = []
    declared = [fix for result in results for fix in result.fixes]
    if declared and (
        judged_as or _holds_further(declared[0], subject, outcomes, comparison, deadline)
    ):
        return tuple(results)
    if declared:  # which passed only by chance
        results = [replace(x, fixes=(), advice=x.advice[:-1]) if x.fixes else x for x in results]
    for index, result in enumerate(results):
        if result.status != "mismatch":
            continue
        if reason := _why_no_trace(result, len(pending)):
            results[index] = _not_traced(result, reason)
        elif result.mismatches or result.port_error:  # or else only the number of outputs differs
            pending.append(index)
    if not pending:
        return tuple(results)
    calls = [subject.cases[index].call for index in pending]
    try:
        with watching(
            comparison.toolbox, [subject.name], calls, comparison.session, subject.timeout
        ) as watcher:
            checks = list(map(Check, subject.cases, outcomes))
            usable = [x for x, y in zip(checks, results, strict=True) if y.status != "unverified"]
            tracer = _Tracer(subject, judged_as, comparison, watcher, usable, deadline)
            for index in list(pending):
                results[index] = tracer.traced(results[index], checks[index])
                pending.remove(index)
    except Exception as error:
        for index in pending:
            results[index] = _not_traced(results[index], why_watching_failed(error))
    return tuple(results)


def _why_no_trace(result: CaseResult, count: int) -> str | None:
    if result.reference_error is not None:
        return "the reference gave no result"
    if kind_of(result.problem) == "more-outputs":
        return "the port is right in its first output"
    if any(cause.name == "solver" for each in result.mismatches for cause in each.causes):
        return "the difference is within what the solver promises"
    if kind_of(result.port_error) == "port-timed-out":
        return "the port did not finish"
    return f"it is past the first {_TRACED} that differ" if count >= _TRACED else why_no_octave()


def _not_traced(result: CaseResult, reason: str) -> CaseResult:
    return replace(result, trace_notes=(Note("not-traced", reason),))


@dataclass
class _Tracer:
    """Traces one subject's cases. `ways` to mend the port are sought once, on the first case."""

    subject: Subject
    judged_as: Subject | None
    comparison: Comparison
    watcher: Watcher
    checks: list[Check]
    deadline: float
    ways: list[list[LineEdit]] | None = None

    def traced(self, result: CaseResult, check: Check) -> CaseResult:
        try:
            if time.monotonic() > self.deadline:
                raise _NoTraceError(Reason("out-of-time"))
            with np.errstate(all="ignore"):
                return self._traced(result, check)
        except _NoTraceError as reason:
            return _not_traced(result, str(reason))
        except Exception as error:
            return _not_traced(result, why_watching_failed(error))

    def _traced(self, result: CaseResult, check: Check) -> CaseResult:
        subject, tolerance = self.subject, self.comparison.tolerance
        if shown(subject.key) in self.watcher.probed.unread:
            raise _NoTraceError(f"{shown(subject.key)} could not be parsed")
        run = self.watcher.watch(check.case.call)
        if run.trace is None or run.outcome.error is not None:
            raise _NoTraceError(f"the m-file failed when it was watched: {run.outcome.error}")
        code, port, port_trace, seconds = self._watch_port(result, check)
        repeated = self._repeated(result, check, run, port)
        asked_for = subject.rules.header.outputs[: check.case.call.nout]
        wrong = set(map(self._variable, repeated)) or asked_for
        notes = [*self.watcher.notes(), *port_trace.notes, *_left_out(run.trace, port_trace)]
        if unsteady := sorted(set(map(self._variable, result.mismatches)) - set(wrong)):
            notes.append(Note("changes-between-runs", unsteady))
        locator = Locator(run.trace, wrong, self._inner_tolerance(repeated, run.trace))
        # An edit can make a loop endless, so each try gets little more than the port's own time.
        limit = min(subject.timeout, _LEAST_SECONDS + _ROOM * seconds)
        rig = Rig(replace(subject, timeout=limit), code, check, tolerance, self.deadline)
        with subject.in_scratch(subject.calls):
            if is_rounding(rig.subject, code, *check, tolerance):
                return _put_down_to_rounding(result)
            fixes = self._fixes(rig, locator) if self.ways is None else ()
            found = self._located(rig, locator, port_trace)
        if not (self.ways or port_trace.steps):
            notes.append(Note("port-not-watched"))
        elif not self.ways:
            notes.append(Note("no-fix" if rig.has_time() else "no-fix-in-time"))
        if not found:
            notes.append(Note("no-statement"))
        return replace(
            result, divergence=found, fixes=fixes, trace_notes=tuple(dict.fromkeys(notes))
        )

    def _watch_port(
        self, result: CaseResult, check: Check
    ) -> tuple[PortCode, Outcome, Trace, float]:
        seconds = []

        def run() -> Outcome:
            # Each run gets a new copy, as the port may use up a file or add to one.
            with self.subject.in_scratch([check.case.call]), quietly():
                start = time.monotonic()
                outcome = self.subject.run(*check)
                seconds.append(time.monotonic() - start)
                return outcome

        code = PortCode(run, self.subject.port)
        outcome, trace = code.watched(run)
        if outcome.error != result.port_error:
            raise _NoTraceError(
                f"the port ran otherwise when it was watched: {outcome.error or 'no error'}"
            )
        if outcome.error is not None and not trace.steps:
            raise _NoTraceError("the port failed as it was called")
        return code, outcome, trace, min(seconds)

    def _fixes(self, rig: Rig, locator: Locator) -> tuple[Fix, ...]:
        """Search for the ways to mend the port, and keep them in `ways`."""
        self.ways = []  # so that a search which raises an error is not made again
        if self.judged_as:
            (outcome,) = self.comparison.reference.outcomes(self.subject.name)
            whole = replace(self.judged_as, timeout=rig.subject.timeout)
            rig = replace(rig, subject=whole, lead=Check(whole.cases[0], outcome))
            checks, further = [rig.lead], []
            tested_on = Note("tested-on-script", self.subject.rules.header.outputs)
        else:
            checks = [rig.lead, *(x for x in self.checks if x.case is not rig.lead.case)]
            outcomes = [each.reference for each in checks]
            further = _further(self.subject, outcomes, self.comparison, self.deadline)
            tested_on = Note(
                "tested-on" if further else "tested-on-cases",
                counted(len(checks), "case"),
                further=counted(len(further), "further input"),
            )
        self.ways = Mender(rig, checks, further, self._editors(rig.code), locator).mends()
        return tuple(_as_fix(way, rig.code, tested_on) for way in self.ways[:_MOST_FIXES])

    def _editors(self, code: PortCode) -> dict[str, Editor]:
        used = self.comparison.used_by(self.subject)
        numbers = _numbers_in(self.comparison.toolbox.code_of(self.subject.name))
        return {
            file: Editor(file, lines, used, _not_among(numbers, lines))
            for file, lines in code.lines.items()
        }

    def _located(self, rig: Rig, locator: Locator, trace: Trace) -> Divergence | None:
        """One divergence for each edit of the best fix, or else a single one from the values."""
        way = self.ways[0] if self.ways else []
        found = []
        for count, edit in enumerate(way, start=1):
            # A script's files are in a new copy each time, so go by their names.
            edits = [
                x._replace(file=file)
                for x in way[:count]
                for file in rig.code.lines
                if Path(file).name == Path(x.file).name
            ]
            before, (_, trace) = trace, rig.watched(edits)
            if (each := locator.by_fix(before, trace, edit)) and edits:
                source = rig.code.lines[edits[-1].file][edit.line - 1].strip()
                causes = (Cause("tested-fix", edit.why),)
                found.append(replace(each, port_source=source, causes=causes))
        if not found and (guess := locator.by_values(trace)):
            found.append(guess)
        texts = {Path(file).name: "".join(lines) for file, lines in rig.code.lines.items()}
        for key, data in self.comparison.toolbox.code_of(self.subject.name).items():
            texts[shown(key)] = data.decode("utf-8-sig", "replace")
        found = [
            replace(x, texts=(texts.get(x.file, ""), texts.get(x.port_file, ""))) for x in found
        ]
        return replace(found[0], further=tuple(found[1:])) if found else None

    def _repeated(
        self, result: CaseResult, check: Check, run: Run, port: Outcome
    ) -> list[Mismatch]:
        """The mismatches that the watched runs show again. An elapsed time, say, is not one."""
        if port.error is not None:
            return []
        repeated = list(result.mismatches)
        watched = replace(check.reference, outputs=run.outcome.outputs)
        for side, reference in (("the port", check.reference), ("the m-file", watched)):
            again = self.subject.judge(check.case, reference, port, self.comparison.tolerance)
            repeated = [x for x in repeated if any(_is_repeat(x, y) for y in again.mismatches)]
            if not repeated:
                raise _NoTraceError(Reason("another-result", side))
        return repeated

    def _variable(self, mismatch: Mismatch) -> str:
        """The m-file's name for what differs, with its fields up to the first cell."""
        names = self.subject.rules.header.outputs
        fields = itertools.takewhile(lambda step: isinstance(step, str), mismatch.path)
        name = names[min(mismatch.output, len(names)) - 1]  # the last may be varargout
        return name + path_text(tuple(fields))

    def _inner_tolerance(self, mismatches: Sequence[Mismatch], trace: Trace) -> float:
        is_single = any(step.stored_as == "single" for step in trace.steps)
        given = self.comparison.tolerance
        loosest = max(
            _LOOSEST_IN_SINGLE if is_single else _LOOSEST, given.rtol or 0, given.tol or 0
        )
        error = min((each.worst.relative_error for each in mismatches if each.worst), default=1)
        return min(max(error / 100, _TIGHTEST), loosest)


def _as_fix(way: Sequence[LineEdit], code: PortCode, tested_on: Note) -> Fix:
    fixes = []
    for edit in way:
        before = code.lines[edit.file][edit.line - 1].rstrip("\r\n")
        file = str(real_file(Path(edit.file)))
        fixes.append(Fix(file, edit.line, before, edit.after, edit.why, tested_on))
    return replace(fixes[0], also=tuple(fixes[1:]))


def _put_down_to_rounding(result: CaseResult) -> CaseResult:
    cause = Cause("ill-conditioned", Advice("magnifies-rounding"))
    return replace(
        result, mismatches=tuple(replace(x, causes=(cause, *x.causes)) for x in result.mismatches)
    )


def _oddities(outcome: Outcome) -> set[str]:
    """The signs that an input may lie outside what the function is meant for."""
    arrays = list(filter(is_numbers, leaves(outcome.outputs)))
    signs = {
        "complex": any(x.dtype.kind == "c" for x in arrays),
        "not finite": not all(np.isfinite(x).all() for x in arrays),
        "doubtful": bool(outcome.unverified or outcome.warning or outcome.cautions),
    }
    return {sign for sign, holds in signs.items() if holds}


def _numbers_in(code: Mapping[str, bytes]) -> list[float]:
    words = (x.text for data in code.values() for x in tokens(data) if x.kind == "number")
    return [
        int(x) if x.isdigit() else float(x)
        for x in dict.fromkeys(words)
        if re.fullmatch(r"[\d.]+([eE][-+]?\d+)?", x)
    ]


def _not_among(numbers: Sequence[float], lines: tuple[str, ...]) -> list[float]:
    """A few of the m-file's numbers that this file of the port lacks, as after a slip in typing."""
    own = {node.value for node in ast.walk(parsed(lines)) if isinstance(node, ast.Constant)}
    return [each for each in numbers if each not in own][:_MOST_NUMBERS]


def _is_repeat(first: Mismatch, again: Mismatch) -> bool:
    if (first.output, first.where, first.problem) != (again.output, again.where, again.problem):
        return False
    if first.worst is None or again.worst is None:
        return first.worst == again.worst
    pairs = [(first.worst.reference, again.worst.reference), (first.worst.port, again.worst.port)]
    return all(old == new or _are_close(old, new) for old, new in pairs)


def _are_close(first: str, again: str) -> bool:
    """A sum on several threads may change in its last places, as may a recording from MATLAB."""
    is_truth = {first, again} & {"True", "False"}
    return not is_truth and cmath.isclose(complex(first), complex(again), rel_tol=1e-6)


def _left_out(reference: Trace, port: Trace) -> Iterator[str]:
    if cut := [step.site for step in reference.steps + port.steps if step.is_cut]:
        yield (
            f"only the first passes (at most {steps.VISITS}) through {_places(cut)} were watched, "
            "and then the values at the loop's end"
        )
    unseen = (x for x in reference.steps if x.value is None and x.site.kind != "entry")
    if large := [step.site for step in unseen if step.stored_as in ("double", "single", "logical")]:
        yield f"the arrays at {_places(large)} were too large to be watched"


def _places(sites: Sequence[Site]) -> str:
    return listed((f"{file}:{line}" for file, line in sorted({x.place for x in sites})), 5)


def _further(
    subject: Subject, outcomes: Sequence[Outcome], comparison: Comparison, deadline: float
) -> list[Check]:
    """New inputs that the m-file takes, and on which its results are of the usual sort."""
    calls, toolbox = further_calls(subject.calls), comparison.toolbox
    if not calls or why_no_octave():
        return []
    seconds = min(subject.timeout, max(deadline - time.monotonic(), 1) / len(calls))
    with in_scratch(toolbox, toolbox.sources([subject.name]), UNATTENDED, calls) as workplace:
        raw = workplace.run(comparison.session, calls, seconds)
    forms, usual = Forms(subject.cases), set[str]().union(*map(_oddities, outcomes))
    pairs = zip(calls, limits.marked(raw, toolbox, subject.name, None), strict=True)
    taken = ((call, x) for call, x in pairs if x.error is None and _oddities(x) <= usual)
    return [Check(forms.case_of(call), x) for call, x in taken]


def _holds_further(
    fix: Fix, subject: Subject, outcomes: Sequence[Outcome], comparison: Comparison, deadline: float
) -> bool:
    """Whether a declaration that mends the given cases does so for other inputs too."""
    changed = subject.declaring(tomllib.loads(fix.after))
    with suppress(CopyTooLargeError):
        further = _further(subject, outcomes, comparison, deadline)
        with subject.in_scratch(subject.calls), quietly():
            return not any(
                changed.faults(*x, changed.run(*x), comparison.tolerance) for x in further
            )
    return True
