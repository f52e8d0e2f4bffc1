"""The result of `compare_folder`: one table, and each function's own report behind it."""

import os
import textwrap
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, Self, get_args

from pyport._atomic import write_text
from pyport._json import Json, under, write_json
from pyport._wording import counted, listed
from pyport.verify.matching.equality import Tolerance
from pyport.verify.remarks import merged, sort_of
from pyport.verify.reports import stored
from pyport.verify.reports.case_result import CaseResult, Fix, first_sentence
from pyport.verify.reports.content import Block, Heading, Remarks, Table, as_page, as_text
from pyport.verify.reports.coverage import Coverage
from pyport.verify.reports.exploration import note_on_untried_in_folder, summary_of
from pyport.verify.reports.provenance import provenance, settings
from pyport.verify.reports.report import SHOWN_AS_TEXT, SHOWN_ON_PAGE, Report

FORMAT = "pyport-folder"
VERSION = 1

# More functions than this with nothing to report get one row between them, so that the table
# fits a screen. The page and the JSON name them all.
_MOST_QUIET_ROWS = 15
_LONGEST_REMARK = 70  # characters, which keeps a row on one line of a wide terminal

Standing = Literal["agree", "differ", "unverified", "not ported", "no cases", "skipped"]
# In the order of the table, which begins with what needs the reader's attention.
_SHOWN: dict[Standing, str] = {
    "differ": "DIFFER",
    "unverified": "UNVERIFIED",
    "agree": "agree",
    "not ported": "not ported",
    "no cases": "no cases",
    "skipped": "skipped",
}


@dataclass(frozen=True)
class Function:
    """How one function stands. It has a `report` if it was compared."""

    name: str
    status: Standing
    remark: str = ""
    report: Report | None = None

    @classmethod
    def of(cls, name: str, report: Report) -> Self:
        """The standing of a function that was compared, with the reason if it does not agree."""
        if differing := [case for case in report.cases if case.status == "mismatch"]:
            return cls(name, "differ", _how_it_differs(differing), report)
        if report.exploration and not report.exploration.passed:
            status: Standing = "differ" if report.findings else "unverified"
            return cls(name, status, report.exploration.remark(), report)
        if report.failures:
            return cls(name, "unverified", _in_brief(report.failures[0].problem), report)
        if not report.counts["agree"]:
            return cls(name, "unverified", "both sides raise on every case", report)
        return cls(name, "agree", "with a caution" if report.cautions else "", report)

    def to_dict(self) -> Json:
        report = None if self.report is None else self.report.to_dict()
        return under("status remark", self) | {"report": report}

    def row(self) -> list[str]:
        report = self.report
        cases = "" if report is None else f"{report.counts['agree']} of {len(report.cases)}"
        return [self.name, _SHOWN[self.status], cases, self.remark]


def _how_it_differs(cases: Sequence[CaseResult]) -> str:
    """Where the first of these cases diverges and why, or failing that, what is wrong with it."""
    divergences = [case.divergence for case in cases if case.divergence]
    places = [f"from {each.file}:{each.line}" for each in divergences]
    if fixes := [fix for case in cases for fix in case.fixes]:
        remedy = "with a tested fix" if fixes[0].line else "unless you declare more"
        return ", ".join([*places[:1], remedy])
    mismatches = [mismatch for case in cases for mismatch in case.mismatches]
    causes = [cause.name for mismatch in mismatches for cause in mismatch.causes]
    first = cases[0]
    if places or causes:
        return ", ".join([*places[:1], *causes[:1]])
    if first.mismatches:
        mismatch = first.mismatches[0]
        return _in_brief(f"output {mismatch.output}{mismatch.where}: {mismatch.problem}")
    return _in_brief(first.problem)


def _in_brief(problem: str | None) -> str:
    return textwrap.shorten(first_sentence(problem), _LONGEST_REMARK, placeholder=" ...")


@dataclass(frozen=True, repr=False)
class FolderReport:
    """What `compare_folder` found. It is true if it `passed`, and ``print`` explains it."""

    folder: str
    package: str
    reference: str
    tolerance: Tolerance
    environment: dict[str, Any]
    functions: dict[str, Function]
    strict: bool = False
    notes: tuple[str, ...] = ()
    coverage: Coverage | None = None
    general_cautions: tuple[str, ...] = ()
    checksums: dict[str, str] = field(default_factory=dict)  # beyond those of its `reports`
    command: str | None = None

    @property
    def reports(self) -> dict[str, Report]:
        """The report of each function that was compared."""
        return {name: x.report for name, x in self.functions.items() if x.report is not None}

    @property
    def fixes(self) -> list[Fix]:
        return [fix for report in self.reports.values() for fix in report.fixes]

    @property
    def counts(self) -> dict[str, int]:
        """The number of functions of each status. "skipped" is there only if any were."""
        found = Counter(each.status for each in self.functions.values())
        statuses = [each for each in get_args(Standing) if each != "skipped" or found[each]]
        return {status: found[status] for status in statuses}

    @property
    def cautions(self) -> list[str]:
        """Each caution once, after the functions that it concerns."""
        groups: dict[Hashable, list[tuple[str, str, str]]] = {}
        for name, report in self.reports.items():
            for caution, with_cases in report.cautions_with_cases().items():
                groups.setdefault(sort_of(caution), []).append((name, caution, with_cases))
        lines = list(self.general_cautions)
        for group in groups.values():
            names, cautions, sentences = zip(*group, strict=True)
            text = merged(cautions)[0] if group[1:] else sentences[0]
            lines.append(f"{listed(dict.fromkeys(names), _MOST_QUIET_ROWS)}: {text}")
        return lines

    @property
    def passed(self) -> bool:
        """Whether some function agrees, and none differs or is unverified."""
        counts = self.counts
        if counts["differ"] or counts["unverified"]:
            return False
        if self.strict and (counts["agree"] < len(self.functions) or self.cautions):
            return False
        return counts["agree"] > 0

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return f"<FolderReport: {self.verdict()}>"

    def verdict(self) -> str:
        """The report's last line."""
        word = "PASSED" if self.passed else "FAILED"
        if self.strict:
            word += " under strict"
        parts = [f"of {counted(len(self.functions), 'function')}"]
        for status, count in self.counts.items():
            parts.append(f"{count} without cases" if status == "no cases" else f"{count} {status}")
        if self.cautions:
            parts.append(f"with {counted(len(self.cautions), 'caution')}")
        return f"{word}: {', '.join(parts)}"

    def _table(self, is_whole: bool) -> Table:
        """A row for each function. Unless it `is_whole`, many quiet ones share a row."""
        rows = []
        for status, shown in _SHOWN.items():
            functions = [each for each in self.functions.values() if each.status == status]
            is_unchecked = status in ("not ported", "no cases")
            quiet = [each.name for each in functions if is_unchecked or not each.remark]
            if is_whole or len(quiet) <= _MOST_QUIET_ROWS:
                quiet = []
            rows += [each.row() for each in functions if each.name not in quiet]
            if quiet:
                rows.append([counted(len(quiet), "function"), shown, "", "--html lists them"])
        header = ["function", "result", "cases that agree", "remark"]
        return Table("", header, rows, leads_to=self.reports.keys())

    def _all_checksums(self) -> dict[str, str]:
        of_functions = (pair for each in self.reports.values() for pair in each.checksums.items())
        return dict(sorted(of_functions)) | self.checksums

    def _declared(self) -> Iterator[str]:
        """A line for each declaration, which names all the functions that share it."""
        functions: dict[str, list[str]] = {}
        for name, report in self.reports.items():
            for each in report.declared:
                functions.setdefault(each, []).append(name)
        for each, names in functions.items():
            is_for_all = len(names) == len(self.reports) and len(names) > 1
            whom = "all" if is_for_all else listed(names, SHOWN_AS_TEXT)
            yield f"Declared for {whom}: {each}"

    def _on_other_inputs(self) -> str:
        """What exploring tried, or else what a passing report has not tried."""
        reports = self.reports.values()
        if explorations := [report.exploration for report in reports if report.exploration]:
            return summary_of(explorations)
        return note_on_untried_in_folder([each.untried for each in reports]) if self.passed else ""

    def __str__(self) -> str:
        head = [f"{self.folder} against {self.package}", f"Reference: {self.reference}"]
        head += [*self.notes, *merged(x for report in self.reports.values() for x in report.notes)]
        blocks: list[Block] = ["\n".join(head), "\n".join(self._declared())]
        for name, report in self.reports.items():
            if self.functions[name].status != "agree":
                blocks += [Heading(f"{name} against {report.port}"), *report.what_went_wrong(1)]
        if self.coverage:
            blocks += self.coverage.blocks(with_source=False)
        blocks.append(self._table(is_whole=False))
        blocks.append(Remarks(cautions=self.cautions))
        return as_text([*blocks, self._on_other_inputs(), self.verdict()])

    def to_dict(self) -> dict[str, Any]:
        """All of the report, as `write_json` stores it."""
        own = under("folder package", self) | {
            "checksums": self._all_checksums(),
            "functions": {name: each.to_dict() for name, each in self.functions.items()},
        }
        return stored.of_report(self, FORMAT, VERSION, own)

    def write_json(self, path: str | os.PathLike[str]) -> None:
        """Write all of the report, for other programs to read."""
        write_json(path, self.to_dict())

    def write_html(self, path: str | os.PathLike[str]) -> None:
        """Write one page that needs no other file."""
        blocks: list[Block] = [
            settings(self.reference, self.command, self.tolerance),
            *self.notes,
            self._table(is_whole=True),
            Remarks(cautions=self.general_cautions),
            self._on_other_inputs(),
        ]
        failures_first = sorted(self.reports.items(), key=lambda pair: pair[1].passed)
        for name, report in failures_first:
            blocks += [Heading(f"{name} against {report.port}", name), report.verdict()]
            blocks += [*report.remarks(), *report.explanation(SHOWN_ON_PAGE)]
        if self.coverage:
            blocks += [Heading("Coverage"), *self.coverage.blocks(with_source=True)]
        blocks += [Heading("Provenance"), *provenance(self.environment, self._all_checksums())]
        title = f"{self.folder} against {self.package}"
        write_text(path, as_page(title, self.verdict(), self.passed, blocks))
