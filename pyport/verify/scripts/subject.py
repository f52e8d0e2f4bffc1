"""A script as a `Subject`: a function with one case and no arguments, whose output is a struct.

Octave's side of it is tools/pyport_script.m. In this form, a script is recorded, traced and
measured by the code that does so for a function.
"""

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Self

from pyport.verify.cases.table import Case, read_table
from pyport.verify.comparison import Subject, Tracer
from pyport.verify.declarations import hints
from pyport.verify.declarations.rules import Rules, Table, with_entries
from pyport.verify.matching.equality import Tolerance
from pyport.verify.mcode.statements import Header
from pyport.verify.mcode.toolbox import Toolbox
from pyport.verify.octave.copying import out_of_copy
from pyport.verify.octave.driver import Call, Outcome
from pyport.verify.remarks import Advice, Reason
from pyport.verify.reports.case_result import CaseResult, Fix
from pyport.verify.reports.script_report import Variable
from pyport.verify.scripts.judging import Findings, judge_variables
from pyport.verify.scripts.m_outline import finished_in_m_file
from pyport.verify.scripts.pairing import Declared, Side, value_of
from pyport.verify.scripts.python_outline import finished_variables, outline_of_python
from pyport.verify.scripts.python_script import PythonScript, Stop
from pyport.verify.values.types import PortValue
from pyport.verify.values.walking import mapped

TOOLS = Path(__file__).with_name("tools")
_RUNNER = "pyport_script"


@dataclass(frozen=True)
class ScriptResult(CaseResult):
    """How a run came out as a whole, and its `findings` if both sides have variables."""

    findings: Findings | None = None


@dataclass(frozen=True)
class _Script(Subject):
    port: PythonScript

    @property
    def port_name(self) -> str:
        return self.port.path.name

    @property
    def port_file(self) -> Path:
        return self.port.path

    def in_scratch(self, calls: Sequence[Call]) -> AbstractContextManager[None]:
        """Each run of a script makes a copy of its own."""
        return nullcontext()

    def run(self, case: Case, reference: Outcome | None = None) -> Outcome:
        """Its one output is the script's variables. After an error, it has the finished ones."""
        stops: list[Stop] = []
        port = partial(self.port, stops)
        function = Subject(self.name, self.key, port, self.cases, self.rules, self.timeout)
        with self.port.prepared():
            outcome = function.run(case, reference)
        for stop in stops:
            finished = finished_variables(self.port, stop)
            outcome = replace(outcome, outputs=(finished,), stack=stop.stack)
        return outcome


@dataclass(frozen=True)
class OneVariable(_Script):
    """The script with one variable as its output, which the port calls `port_variable`."""

    port_variable: str

    def run(self, case: Case, reference: Outcome | None = None) -> Outcome:
        outcome = super().run(case, reference)
        try:
            value = value_of(self.port_variable, outcome.outputs[0])
        except LookupError:
            return Outcome(error=Reason("variable-not-set-again", self.port_variable))
        return Outcome((value,), doubt=outcome.doubt)


@dataclass(frozen=True)
class WholeScript(_Script):
    """The script with all its variables. `reference` is its side, as yet without those.

    A script may have several faults. While one is mended, only the results that it `must_keep`
    count: the variable in hand, and those that agreed before.
    """

    reference: Side
    declared: Declared
    toolbox: Toolbox
    must_keep: frozenset[str] = frozenset()

    @classmethod
    def of(
        cls,
        key: str,
        reference: Side,
        port: PythonScript,
        declared: Declared,
        timeout: float,
        toolbox: Toolbox,
    ) -> Self:
        rules = Rules(Header([], ["variables"], 0), shared_random=declared.shares_random)
        cases = read_table({declared.name: (declared.name,)}, _RUNNER, 1, rules)
        cases = [case._replace(arguments=()) for case in cases]  # the name is only for Octave
        return cls(declared.name, key, port, cases, rules, timeout, reference, declared, toolbox)

    def judge(
        self, case: Case, reference: Outcome, port: Outcome, tolerance: Tolerance
    ) -> ScriptResult:
        # With the variables left out, this judges only whether the two ran as they should.
        endings = _without_variables(reference), _without_variables(port)
        run = super().judge(case, *endings, tolerance)
        run = replace(run, label=self.port_name, call=self.name, advice=())
        if reference.error is not None or reference.unverified:
            run = _stopped(run, reference)
        is_unsound = reference.unverified and not reference.error
        if is_unsound or not (reference.outputs and port.outputs):
            return ScriptResult(**vars(run))
        variables, declared = _variables(reference), self.declared
        if reference.error is not None:
            variables = finished_in_m_file(self.toolbox, self.key, reference.stack, variables)
            declared = declared.only_for(variables)
        matlab = replace(self.reference, variables=variables, outcome=reference)
        python = Side(_variables(port), outline_of_python(self.port), port)
        findings = judge_variables(matlab, python, declared, tolerance)
        return ScriptResult(**vars(run), findings=findings)

    def faults(self, case: Case, reference: Outcome, port: Outcome, tolerance: Tolerance) -> bool:
        run = self.judge(case, reference, port, tolerance)
        results = [run, *(run.findings.compared if run.findings else ())]
        wanted = self.must_keep or {each.label for each in results}
        return not wanted <= {each.label for each in results if each.status == "agree"}

    def declaring(self, more: Table) -> Self:
        others = with_entries(self.declared.others, more)
        return replace(self, declared=replace(self.declared, others=others))

    def declarations_to_try(
        self, case: Case, reference: Outcome, port: Outcome, result: CaseResult
    ) -> list[Table]:
        if not (isinstance(result, ScriptResult) and result.findings):
            return []
        pairs = [x for x in result.findings.variables if x.status == "mismatch"]
        expected = Outcome(tuple(reference.outputs[0][x.name] for x in pairs))
        found = Outcome(tuple(value_of(x.port_name, port.outputs[0]) for x in pairs))
        return list(hints.for_outputs([x.name for x in pairs], expected, found))

    def with_fix(self, result: CaseResult, fix: Fix) -> CaseResult:
        """The fix is told with the first variable that fails."""
        assert isinstance(result, ScriptResult)
        assert result.findings
        compared = list(result.findings.compared)
        first = next(k for k, each in enumerate(compared) if each.status != "agree")
        compared[first] = super().with_fix(compared[first], fix)
        return replace(result, findings=replace(result.findings, compared=tuple(compared)))

    def compared_part(self, reference: Outcome) -> Outcome:
        """It has no output of its own to give a caution on. Its variables get theirs one by one."""
        return Outcome()

    def traced(
        self, results: Sequence[CaseResult], outcomes: Sequence[Outcome], trace: Tracer
    ) -> tuple[CaseResult, ...]:
        """Only the first variable that fails is traced, or if none does, the run's own error."""
        (run,), (outcome,) = results, outcomes
        if outcome.error or not (isinstance(run, ScriptResult) and (findings := run.findings)):
            return trace(results, self, outcomes)
        first = next((each for each in findings.compared if each.status != "agree"), None)
        if first is None:
            return trace(results, self, outcomes)
        variable = next(each for each in findings.variables if each.name == first.label)
        its_outcome = replace(outcome, outputs=(outcome.outputs[0][variable.name],))
        agreeing = [each.label for each in findings.compared if each.status == "agree"]
        whole = replace(self, must_keep=frozenset([first.label, *agreeing]))
        only = self._only(variable, findings.rules)
        (traced,) = trace([first], only, [its_outcome], judged_as=whole)
        compared = tuple(traced if each is first else each for each in findings.compared)
        return (replace(run, findings=replace(findings, compared=compared)),)

    def _only(self, variable: Variable, rules: Rules) -> OneVariable:
        """The script as a function of which `variable` is the one output, under `rules`."""
        call = replace(self.cases[0].call, inputs=(self.name, variable.name))
        case = Case(variable.name, (), call)
        rules = replace(rules, header=Header([], [variable.name], 0))
        arguments = self.name, self.key, self.port, [case], rules, self.timeout
        return OneVariable(*arguments, variable.port_name)


def _stopped(run: CaseResult, reference: Outcome) -> CaseResult:
    """A function may be meant to raise an error, but a script that does so is not verified."""
    reason = reference.unverified or reference.error
    if isinstance(reason, Reason) and reason.kind == "try-matlab":  # which is for a function
        reason = Reason("script-stopped", reason.subject, gap=str(reason.details["gap"]).strip())
    ours = {file.name for file in TOOLS.rglob("*.m")}
    stack = tuple(frame for frame in reference.stack if frame.file not in ours)
    run = replace(run, label=f"{run.call}.m", status="unverified", reference_stack=stack)
    return replace(run, problem=reason, advice=(Advice("save-in-matlab"),))


def _variables(outcome: Outcome) -> dict[str, PortValue]:
    """The two sides have different scratch copies, so a path in one is given as the real path."""
    return {name: _with_real_paths(value) for name, value in outcome.outputs[0].items()}


def _with_real_paths(value: PortValue) -> PortValue:
    def real(leaf: PortValue) -> PortValue:
        return out_of_copy(str(leaf)) if isinstance(leaf, str | Path) else leaf

    try:
        return mapped(value, real)
    except RecursionError:  # a list that holds itself
        return value


def _without_variables(outcome: Outcome) -> Outcome:
    """The outcome with a fixed text in place of its variables, so that those always agree."""
    return replace(outcome, outputs=("its variables",)) if outcome.outputs else outcome
