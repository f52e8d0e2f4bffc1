"""The context of one run: what is compared (`Subject`), and with what (`Comparison`)."""

import contextlib
import itertools
import math
import time
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Self, TypeAlias

from pyport.verify.cases.table import Case
from pyport.verify.declarations import adapting, declared_outputs, hints
from pyport.verify.declarations.rules import Rules, Table, with_entries
from pyport.verify.diagnosis.explaining import explain
from pyport.verify.matching.equality import Tolerance
from pyport.verify.matching.verdict import judge
from pyport.verify.mcode.tokens import used_in
from pyport.verify.mcode.toolbox import Toolbox
from pyport.verify.octave.driver import Call, Outcome
from pyport.verify.octave.session import OctaveSession
from pyport.verify.options import Options
from pyport.verify.port.running import in_scratch_working_folder, run_python
from pyport.verify.reference.provider import Reference
from pyport.verify.remarks import Advice, Reason, kind_of
from pyport.verify.reports.case_result import CaseResult, Fix
from pyport.verify.reports.provenance import file_of
from pyport.verify.shared_random import run_with_draws_of
from pyport.verify.values.types import Port, is_numbers
from pyport.verify.values.walking import leaves

# Adds traces to the results of a subject's cases, given the m-file's outcomes.
Tracer: TypeAlias = Callable[..., tuple[CaseResult, ...]]


@dataclass(frozen=True)
class Comparison:
    """What all the steps of a run share."""

    options: Options
    session: OctaveSession
    reference: Reference

    @cached_property
    def _end_of_tracing(self) -> float:
        return time.monotonic() + self.options.trace_timeout

    def deadline(self, waiting: int) -> float:
        """When the next trace must end, if `waiting` traces share the time that is left.

        Most end early, so each may take more than an even share.
        """
        return time.monotonic() + (self._end_of_tracing - time.monotonic()) / math.sqrt(waiting)

    @property
    def toolbox(self) -> Toolbox:
        return self.reference.toolbox

    @property
    def tolerance(self) -> Tolerance:
        return self.options.tolerance

    def used_by(self, subject: "Subject") -> set[str]:
        """The names and operators in the subject's m-files, by which translations are chosen."""
        return set[str]().union(*map(used_in, self.toolbox.code_of(subject.name).values()))


@dataclass(frozen=True)
class Subject:
    """One function under test: its m-file, its port, its cases, and what is declared for it.

    `key` names the m-file in its toolbox. Each side may spend `timeout` seconds on a case.
    """

    name: str
    key: str
    port: Port
    cases: Sequence[Case]
    rules: Rules
    timeout: float

    @property
    def port_name(self) -> str:
        name = getattr(self.port, "__name__", type(self.port).__name__)
        module = getattr(self.port, "__module__", None)
        return f"{module}:{name}" if module and module != "__main__" else name

    @property
    def port_file(self) -> Path | None:
        return file_of(self.port)

    def run(self, case: Case, reference: Outcome | None = None) -> Outcome:
        """The port's outcome, in a case on which the m-file's outcome was `reference`."""
        arguments, keywords = adapting.for_port(self.rules, case.arguments, self.port)
        names, nout = self.rules.header.outputs, case.call.nout
        port = adapting.converting(self.rules, self.port)
        run = partial(run_python, port, arguments, nout, keywords, self.timeout)
        outcome = run() if case.call.seed is None else run_with_draws_of(reference, run, self.port)
        # A port cannot know nargout, so it may return more than a captured call asked for.
        if case.is_captured and (len(names) > nout or "varargout" in names):
            outputs = outcome.outputs
            if nout == 1 and outputs and type(outputs[0]) is tuple:
                outputs = outputs[0]
            return replace(outcome, outputs=outputs[:nout])
        return outcome

    @property
    def calls(self) -> list[Call]:
        return [case.call for case in self.cases]

    def in_scratch(self, calls: Sequence[Call]) -> AbstractContextManager[None]:
        """A block in which the port can be run again on these calls, with no harm to any file."""
        inputs = tuple(value for call in calls for value in call.inputs)
        return in_scratch_working_folder(self.port, inputs)

    def traced(
        self, results: Sequence[CaseResult], outcomes: Sequence[Outcome], trace: Tracer
    ) -> tuple[CaseResult, ...]:
        """The `results` of its cases, with a trace for those that differ."""
        return trace(results, self, outcomes)

    def compared_part(self, reference: Outcome) -> Outcome:
        """The m-file's outcome, less the outputs and fields that are declared to be ignored."""
        return declared_outputs.comparable(self.rules, reference, reference)[0]

    def faults(self, case: Case, reference: Outcome, port: Outcome, tolerance: Tolerance) -> bool:
        """Whether this case fails. It is quicker than `judge`, as it explains nothing."""
        tolerances = declared_outputs.tolerances(self.rules, tolerance, case.call.nout)
        verdict = judge(*declared_outputs.comparable(self.rules, reference, port), tolerances)
        return verdict.status not in ("agree", "both-raise")

    def judge(
        self, case: Case, reference: Outcome, port: Outcome, tolerance: Tolerance
    ) -> CaseResult:
        """Compare the two sides' outcomes."""
        if not self.rules.header.outputs and "too many outputs" in (reference.error or ""):
            reference = replace(reference, unverified=Reason("no-outputs"))
        tolerances = declared_outputs.tolerances(self.rules, tolerance, case.call.nout)
        expected, found = declared_outputs.comparable(self.rules, reference, port)
        result = explain(case.label, case.call, expected, found, tolerances)
        if result.status == "agree":
            return result
        advice = list(hints.on_the_case(case.call, case.arguments, expected, found))
        if result.status == "unverified":
            for table in hints.for_outputs(self.rules.header.outputs, expected, found):
                if "ignore" in table and self._passes_if(table, case, reference, port, tolerance):
                    advice.append(Advice("ignore-the-rest", hints.as_toml(table)))
                    break
        return replace(result, advice=tuple(advice))

    def _passes_if(
        self, more: Table, case: Case, reference: Outcome, port: Outcome, tolerance: Tolerance
    ) -> bool:
        with contextlib.suppress(ValueError):  # it does not go with what is declared already
            return not self.declaring(more).faults(case, reference, port, tolerance)
        return False

    def declaring(self, more: Table) -> Self:
        return replace(self, rules=self.rules.with_declared(more))

    def declarations_to_try(
        self, case: Case, reference: Outcome, port: Outcome, result: CaseResult
    ) -> list[Table]:
        """Those that may mend a case which had this `result`, the plainest first."""
        expected, found = declared_outputs.comparable(self.rules, reference, port)
        for_outputs = list(hints.for_outputs(self.rules.header.outputs, expected, found))
        for_inputs = list(hints.for_inputs(self.rules, case.arguments, self.port))
        # Indices from 0 usually go both in and out, and a port that raised has shown no outputs.
        then = for_outputs or list(hints.for_indices(self.rules.header.outputs, expected))
        pairs = [*itertools.product(for_inputs, then)]
        pairs += itertools.combinations([*for_outputs, *for_inputs], 2)
        numbers = filter(is_numbers, leaves(expected.outputs))
        if found.error is None and all(x.size < 3 and adapting.is_whole(x) for x in numbers):
            pairs = []  # among so many, one would hit a small whole number by chance
        return [*for_inputs, *for_outputs, *itertools.starmap(with_entries, pairs)]

    def with_fix(self, result: CaseResult, fix: Fix) -> CaseResult:
        """`result`, with a declaration that was seen to mend the port."""
        others = (each for each in result.advice if kind_of(each) != "ignore-the-rest")
        return replace(result, advice=(*others, Advice("declaration", fix.after)), fixes=(fix,))
