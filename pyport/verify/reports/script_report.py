"""The result of `compare_script`: a report whose cases are the variables that were compared."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

from pyport._json import under
from pyport._wording import counted, listed
from pyport.verify.matching.verdict import Status
from pyport.verify.remarks import Note
from pyport.verify.reports import stored
from pyport.verify.reports.case_result import CaseResult, case_facts, pictures
from pyport.verify.reports.content import Block, Facts, Remarks, Table
from pyport.verify.reports.report import SHOWN_AS_TEXT, Report

FORMAT = "pyport-script-comparison"
VERSION = 1

_STATUS = {"agree": "agree", "mismatch": "DIFFER", "unverified": "UNVERIFIED"}
_ROWS_AS_TEXT = 40  # about a screen. The page and the JSON have them all.
_STATEMENTS_SHOWN = 3  # of those that set one variable
_LONGEST = 140  # characters of a statement, which may be a whole table of numbers


@dataclass(frozen=True)
class Variable:
    """How one variable came out.

    `name` is the reference's name for it and `port_name` the port's. Either is "" if only the
    other side has it. `set_by` and `port_set_by` are the statements that set it, each after its
    place. `follows` names the variables that differ and that it is computed from.
    """

    name: str
    port_name: str
    status: Status | Literal["not-compared", "only-reference", "only-port"]
    remark: str = ""
    set_by: tuple[Note, ...] = ()
    port_set_by: tuple[Note, ...] = ()
    follows: tuple[str, ...] = ()

    @property
    def shown_name(self) -> str:
        return self.name if self.port_name in ("", self.name) else f"{self.name} ({self.port_name})"


@dataclass(frozen=True, repr=False)
class ScriptReport(Report):
    """What `compare_script` found. It is a `Report`, so it is true if it `passed`.

    `variables` has a `Variable` for every variable of either script, in the order in which they
    are set. `cases` has the details of those that were compared, each with its name as `label`.
    So ``report.failures[0].label`` is the first variable that differs. If a script stopped with
    an error, the last case is about that, and has the script's file name as its label. A
    report that `has_only_inputs` compared none of the script's results, and so has not passed.
    """

    variables: tuple[Variable, ...] = ()
    has_only_inputs: bool = False

    @property
    def passed(self) -> bool:
        """Whether a result was compared, and no variable differs or is unverified."""
        return super().passed and not self.has_only_inputs

    @property
    def cautions(self) -> list[str]:
        """What weakens this verdict. With `strict`, any of them fails it."""
        return [*self.general_cautions, *(each for case in self.cases for each in case.cautions)]

    @property
    def _stop(self) -> CaseResult | None:
        """The case that tells of a script's error, if there is one."""
        names = {each.name for each in self.variables}
        return next((case for case in self.cases if case.label not in names), None)

    def verdict(self) -> str:
        """The report's last line."""
        if not self.cases:
            return "FAILED: the two have no variable in common to compare, so nothing has passed"
        if not self.variables:
            return "FAILED: no variables were compared, since a script did not run to its end"
        if self.has_only_inputs and not self.failures:
            return (
                "FAILED: only inputs and constants were compared. Assign each result to a variable "
                "of one name in both scripts"
            )
        counts = Counter[str](each.status for each in self.variables)
        tally = f"{counts['agree']} agree, {counts['mismatch']} differ"
        if counts["unverified"]:
            tally += f", {counts['unverified']} unverified"
        if self.cautions:
            tally += f", with {counted(len(self.cautions), 'caution')}"
            tally += " under strict" if self.strict else ""
        if self._stop:
            tally += f", and {self._stop.label} did not run to its end"
        total = counted(counts["agree"] + counts["mismatch"] + counts["unverified"], "variable")
        return f"{'PASSED' if self.passed else 'FAILED'}: of {total}, {tally}"

    def explanation(self, limit: int) -> list[Block]:
        """The first variable that fails, the others that do not follow from one, and a table."""
        by_name = {each.name: each for each in self.variables}
        blocks: list[Block] = []
        told: set[str] = set()
        shown = 0
        for case in self.failures:
            variable = by_name.get(case.label)
            if variable is None or variable.follows or shown == limit:
                continue
            shown += 1
            what = "differs" if case.status == "mismatch" else "is unverified"
            title = f"{'Another' if what in told else 'The first'} variable that {what} is"
            told.add(what)
            facts = self._facts(variable, case, limit)
            blocks.append(Facts(f"{title} {variable.shown_name}", list(facts)))
            blocks += pictures(case)
        if stop := self._stop:
            title = f"{stop.label} did not run to its end"
            blocks.append(Facts(title, list(case_facts(stop, limit))))
        return blocks + self._overview(_ROWS_AS_TEXT if limit == SHOWN_AS_TEXT else len(by_name))

    def _facts(self, variable: Variable, case: CaseResult, limit: int) -> Iterator[tuple[str, str]]:
        """The last statements that set the variable on each side, and then how it differs."""
        for label, statements in (("MATLAB", variable.set_by), ("Python", variable.port_set_by)):
            if statements:
                earlier = ["..."] if len(statements) > _STATEMENTS_SHOWN else []
                last = (_shortened(each) for each in statements[-_STATEMENTS_SHOWN:])
                yield label, "\n".join([*earlier, *last])
        yield from case_facts(case, limit, is_variable=True)

    def _overview(self, most: int) -> list[Block]:
        """A table of the variables that both sides have, and the names of the others."""
        paired = [each for each in self.variables if not each.status.startswith("only-")]
        notes = []
        if len(paired) > most:
            shown = [each for each in paired if each.status != "agree"][:most]
            notes.append(f"{len(paired) - len(shown)} more are listed by --html and --json.")
            paired = shown
        rows = [
            [x.shown_name, _last_place(x), _STATUS.get(x.status, "not compared"), x.remark]
            for x in paired
        ]
        for status, side in (("only-reference", self.function), ("only-port", self.port)):
            if names := [x.name or x.port_name for x in self.variables if x.status == status]:
                notes.append(f"Only in {side}: {listed(names, most)}")
        table = Table("", ["variable", "set at", "result", "remark"], rows) if rows else ""
        return [table, Remarks(notes, self.cautions)]

    def to_dict(self) -> dict[str, Any]:
        """All of the report, as `write_json` stores it."""
        keys = "name port_name status remark set_by port_set_by follows"
        own = {"format": FORMAT, "version": VERSION, **under("has_only_inputs", self)}
        own["variables"] = tuple(under(keys, each) for each in self.variables)
        return super().to_dict() | stored.as_plain_data(own)

    def _all_cases(self) -> Block:
        """The overview has them."""
        return ""


def _last_place(variable: Variable) -> str:
    """Where the last statement that sets it stands, such as "job.m:12"."""
    statements = variable.set_by or variable.port_set_by
    return str(statements[-1].subject) if statements else ""


def _shortened(statement: str) -> str:
    return statement if len(statement) <= _LONGEST else f"{statement[:_LONGEST]} ..."
