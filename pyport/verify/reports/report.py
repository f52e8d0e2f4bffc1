"""The result of `compare`, as an object, as text, as JSON and as a page."""

import os
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

from pyport._atomic import write_text
from pyport._html import element, facts, page, table
from pyport._json import write_json
from pyport.verify.matching.equality import Tolerance
from pyport.verify.reports.case_result import CaseResult, Mismatch

FORMAT = "pyport-comparison"
VERSION = 1

# How many cases, and how many mismatches of one case, are spelt out. JSON has them all.
_SHOWN_AS_TEXT, _SHOWN_ON_PAGE = 5, 100
_STATUS = {"agree": "agree", "both-raise": "both raise", "mismatch": "DIFFER"}


@dataclass(frozen=True, repr=False)
class Report:
    """What `compare` found. It is true if it `passed`, and ``print`` explains it.

    `function` and `port` name the two sides. `reference` says where the MATLAB side's results
    came from, and `sources` holds the fingerprints of its files. `cases` has a result for each.
    """

    function: str
    port: str
    reference: str
    tolerance: Tolerance
    sources: dict[str, str]
    environment: dict[str, Any]
    cases: tuple[CaseResult, ...]

    @property
    def counts(self) -> dict[str, int]:
        """The number of cases under "agree", "both-raise" and "mismatch"."""
        found = Counter[str](case.status for case in self.cases)
        return {status: found[status] for status in _STATUS}

    @property
    def failures(self) -> list[CaseResult]:
        return [case for case in self.cases if case.status == "mismatch"]

    @property
    def passed(self) -> bool:
        """Whether no case differs, and at least one gave values to compare."""
        return self.counts["agree"] > 0 and not self.failures

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return f"<Report: {self._verdict()}>"

    def _verdict(self) -> str:
        if not self.cases:
            return "FAILED: there are no cases"
        agree, both_raise, differ = self.counts.values()
        if not agree and not differ:
            return "FAILED: both sides raise an error on every case, so nothing was compared"
        tally = f"{agree} agree, {both_raise} raise on both sides, {differ} differ"
        total = f"{len(self.cases)} case" + "s" * (len(self.cases) > 1)
        return f"{'PASSED' if self.passed else 'FAILED'}: of {total}, {tally}"

    def _to_explain(self) -> list[CaseResult]:
        return [] if self.passed else self.failures or list(self.cases)

    def __str__(self) -> str:
        lines = [f"{self.function} against {self.port}", f"Reference: {self.reference}"]
        cases = self._to_explain()
        for case in cases[:_SHOWN_AS_TEXT]:
            lines += ["", f"Case {case.label}: {case.call}"]
            for name, text in _details(case, _SHOWN_AS_TEXT):
                lines.append(f"  {name + ':':<15}{text}".replace("\n", "\n" + " " * 17))
        if len(cases) > _SHOWN_AS_TEXT:
            lines += ["", f"... and {len(cases) - _SHOWN_AS_TEXT} more cases"]
        return "\n".join([*lines, "", self._verdict()])

    def to_dict(self) -> dict[str, Any]:
        """All of the report, as `write_json` stores it."""
        content = asdict(self)
        for case in content["cases"]:
            for mismatch in case["mismatches"]:
                mismatch["causes"] = [cause._asdict() for cause in mismatch["causes"]]
        head = {"format": FORMAT, "version": VERSION, "passed": self.passed, "counts": self.counts}
        return head | content

    def write_json(self, path: str | os.PathLike[str]) -> None:
        write_json(path, self.to_dict())

    def write_html(self, path: str | os.PathLike[str]) -> None:
        """Write one page that needs no other file."""
        write_text(path, page(f"{self.function} against {self.port}", self._page_parts()))

    def _page_parts(self) -> Iterator[str]:
        yield f"<p>{element('b', self._verdict(), 'passed' if self.passed else 'failed')}</p>"
        limits = {name: getattr(self.tolerance, name) for name in ("rtol", "atol")}
        yield facts(
            {"Reference": self.reference}
            | {name: "by precision" if value is None else value for name, value in limits.items()}
            | {"Shapes": "strict" if self.tolerance.strict_shapes else "vectors match either way"}
        )
        cases = self._to_explain()
        for case in cases[:_SHOWN_ON_PAGE]:
            yield element("h2", f"Case {case.label}: {case.call}")
            yield facts(_details(case, _SHOWN_ON_PAGE))
        if len(cases) > _SHOWN_ON_PAGE:
            yield element("p", f"The JSON report explains the other {len(cases) - _SHOWN_ON_PAGE}.")
        yield element("h2", "All cases")
        yield table(
            ["Case", "Call", "Result"],
            ([case.label, case.call, _STATUS[case.status]] for case in self.cases),
            dict(zip(_STATUS.values(), ["good", "unsure", "bad"], strict=True)),
        )
        yield element("h2", "Versions and source fingerprints (SHA-256)")
        origin = {name: self.environment[name] for name in ("date", "platform")}
        yield facts(origin | self.environment["versions"] | self.sources)


def _details(case: CaseResult, limit: int) -> Iterator[tuple[str, str]]:
    if case.status == "both-raise":
        yield "reference", str(case.reference_error)
        yield "port", str(case.port_error)
    if case.problem:
        yield "problem", case.problem
    for mismatch in case.mismatches[:limit]:
        yield from _mismatch_details(mismatch)
    if len(case.mismatches) > limit:
        yield "and", f"{len(case.mismatches) - limit} more differences"


def _mismatch_details(mismatch: Mismatch) -> Iterator[tuple[str, str]]:
    yield f"output {mismatch.output}", f"{mismatch.where} {mismatch.problem}".lstrip()
    if worst := mismatch.worst:
        if worst.python_index:
            in_matlab = ",".join(map(str, worst.matlab_index))
            yield "worst at", f"{list(worst.python_index)} in Python, ({in_matlab}) in MATLAB"
        yield "reference", worst.reference
        yield "port", worst.port
        yield (
            "error",
            f"{worst.absolute_error:.3g} absolute, {worst.relative_error:.3g} relative, "
            f"{worst.ulp_error:.3g} ULP",
        )
    for number, cause in enumerate(mismatch.causes):
        yield "or" if number else "likely cause", f"{cause.name}: {cause.advice}"
