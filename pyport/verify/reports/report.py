"""The result of `compare` for one function."""

import os
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from pyport._atomic import write_text
from pyport._json import under, write_json
from pyport._wording import counted
from pyport.verify.matching.equality import Tolerance
from pyport.verify.reports import stored
from pyport.verify.reports.case_result import (
    CaseResult,
    Fix,
    case_facts,
    cases_named,
    errors_in_groups,
    pictures,
)
from pyport.verify.reports.content import Block, Facts, Remarks, Table, as_page, as_text
from pyport.verify.reports.coverage import Coverage
from pyport.verify.reports.exploration import Exploration, Finding, note_on_untried, summary_of
from pyport.verify.reports.provenance import provenance, settings

FORMAT = "pyport-comparison"
VERSION = 1
# How many cases, and how many mismatches of one case, are spelt out. JSON has them all.
SHOWN_AS_TEXT, SHOWN_ON_PAGE = 5, 100
_STATUS = {
    "agree": "agree",
    "both-raise": "both raise",
    "mismatch": "DIFFER",
    "unverified": "UNVERIFIED",
}


@dataclass(frozen=True, repr=False)
class Report:
    """What `compare` found. It is true if it `passed`, and ``print`` explains it.

    `function` and `port` name the two sides. `reference` says where the MATLAB side's results
    came from, and `sources` holds the fingerprints of its files. `cases` has a result for each.
    `notes` say how the comparison was made, and `cautions` what weakens its verdict.
    `exploration` is there if exploring was asked for. If not, `untried` names the common kinds of
    input that no case had. `checksums` has the SHA-256 of each file of both sides, and `command`
    is the command line, if there was one.
    """

    function: str
    port: str
    reference: str
    tolerance: Tolerance
    sources: dict[str, str]
    environment: dict[str, Any]
    cases: tuple[CaseResult, ...]
    strict: bool = False
    notes: tuple[str, ...] = ()
    general_cautions: tuple[str, ...] = ()
    declared: tuple[str, ...] = ()
    coverage: Coverage | None = None
    exploration: Exploration | None = None
    untried: tuple[str, ...] = ()
    checksums: dict[str, str] = field(default_factory=dict, kw_only=True)
    command: str | None = field(default=None, kw_only=True)

    @property
    def counts(self) -> dict[str, int]:
        """The number of cases under "agree", "both-raise", "mismatch" and, if any, "unverified"."""
        found = Counter[str](case.status for case in self.cases)
        return {key: found[key] for key in _STATUS if key != "unverified" or found[key]}

    @property
    def failures(self) -> list[CaseResult]:
        """The cases that differ or are unverified."""
        return [case for case in self.cases if case.status in ("mismatch", "unverified")]

    @property
    def fixes(self) -> list[Fix]:
        """The edits and declarations that were run and seen to mend the port, the best first."""
        results = [*self.cases, *(finding.result for finding in self.findings)]
        return [fix for result in results for fix in result.fixes]

    @property
    def findings(self) -> tuple[Finding, ...]:
        """The inputs that exploring found, on which the port differs."""
        return self.exploration.findings if self.exploration else ()

    @property
    def cautions(self) -> list[str]:
        """What weakens this verdict. With `strict`, any of them fails it."""
        return list(self.cautions_with_cases().values())

    def cautions_with_cases(self) -> dict[str, str]:
        """Each caution, and its sentence with the cases that it is about."""
        labels: dict[str, list[str]] = {}
        for case in self.cases:
            for caution in case.cautions:
                labels.setdefault(caution, []).append(case.label)
        of_cases = {each: f"{each} ({cases_named(names)})" for each, names in labels.items()}
        of_exploring = self.exploration.cautions if self.exploration else ()
        return {x: x for x in self.general_cautions} | of_cases | {x: x for x in of_exploring}

    @property
    def passed(self) -> bool:
        """Whether no case differs or is unverified, and at least one gave values to compare."""
        if self.exploration and not self.exploration.passed:
            return False
        is_weak = self.strict and bool(self.cautions)
        return self.counts["agree"] > 0 and not self.failures and not is_weak

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return f"<Report: {self.verdict()}>"

    def verdict(self) -> str:
        """The report's last line."""
        if not self.cases:
            return "FAILED: there are no cases"
        counts = Counter(self.counts)
        if counts["both-raise"] == len(self.cases):
            return "FAILED: both sides raise an error on every case, so nothing was compared"
        tally = f"{counts['agree']} agree, {counts['both-raise']} raise on both sides"
        tally += f", {counts['mismatch']} differ"
        if counts["unverified"]:
            tally += f", {counts['unverified']} unverified"
        if self.cautions:
            tally += f", with {counted(len(self.cautions), 'caution')}"
            if self.strict:
                tally += " under strict"
        if self.exploration:
            tally += self.exploration.verdict()
        word = "PASSED" if self.passed else "FAILED"
        return f"{word}: of {counted(len(self.cases), 'case')}, {tally}"

    def explanation(self, limit: int) -> list[Block]:
        """What went wrong, and the cautions, with at most `limit` items of each kind."""
        return [*self.what_went_wrong(limit), Remarks(cautions=self.cautions, limit=limit)]

    def what_went_wrong(self, limit: int) -> list[Block]:
        """The failures, the findings and the errors on both sides, at most `limit` of each."""
        blocks: list[Block] = []
        for case in self.failures[:limit]:
            blocks.append(Facts(f"Case {case.label}: {case.call}", list(case_facts(case, limit))))
            blocks += pictures(case) if case in self.failures[:SHOWN_AS_TEXT] else ()
        if len(self.failures) > limit:
            blocks.append(f"... and {len(self.failures) - limit} more cases")
        if self.exploration:
            blocks += self.exploration.blocks(limit, is_whole=limit == SHOWN_ON_PAGE)
        return blocks + errors_in_groups(self.cases, limit)

    def remarks(self) -> list[str]:
        """The notes, and what was declared."""
        return [*self.notes, *(f"Declared: {each}" for each in self.declared)]

    def _on_other_inputs(self) -> str:
        """What exploring tried, or else what a passing report has not tried."""
        if self.exploration:
            return summary_of([self.exploration])
        return note_on_untried(self.untried) if self.passed else ""

    def _all_cases(self) -> Block:
        rows = [[case.label, case.call, _STATUS[case.status]] for case in self.cases]
        return Table("All cases", ["Case", "Call", "Result"], rows)

    def __str__(self) -> str:
        head = [f"{self.function} against {self.port}", f"Reference: {self.reference}"]
        lines = self.coverage.blocks(with_source=False) if self.coverage else []
        blocks = ["\n".join(head + self.remarks()), *self.explanation(SHOWN_AS_TEXT), *lines]
        return as_text([*blocks, self._on_other_inputs(), self.verdict()])

    def to_dict(self) -> dict[str, Any]:
        """All of the report, as `write_json` stores it."""
        explored = self.exploration
        own = under("function port sources checksums declared untried", self) | {
            "tolerance": under("rtol atol tol strict_shapes", self.tolerance),
            "cases": list(map(stored.of_case, self.cases)),
            "exploration": explored.to_dict(stored.of_case) if explored else None,
        }
        return stored.of_report(self, FORMAT, VERSION, own)

    def write_json(self, path: str | os.PathLike[str]) -> None:
        """Write all of the report, for other programs to read."""
        write_json(path, self.to_dict())

    def write_html(self, path: str | os.PathLike[str]) -> None:
        """Write one page that needs no other file."""
        blocks = [
            settings(self.reference, self.command, self.tolerance),
            *self.remarks(),
            *self.explanation(SHOWN_ON_PAGE),
            self._on_other_inputs(),
            *(self.coverage.blocks(with_source=True) if self.coverage else []),
            self._all_cases(),
            *provenance(self.environment, self.checksums),
        ]
        title = f"{self.function} against {self.port}"
        write_text(path, as_page(title, self.verdict(), self.passed, blocks))
