"""The one-screen summary of a verification report."""

import textwrap
from collections import Counter
from typing import Any

from pyport.faithful.messages import DEFECTS
from pyport.paper.verification.cases import DISTANT, WITH_INFINITIES
from pyport.paper.verification.checks import ULP_A_PERIOD

Row = dict[str, Any]
_EXAMPLES = 5
_COLUMNS = "{:<19}{:>6} |{:>9}{:>9}{:>7}{:>7} |{:>6}{:>8}"


def _worst(results: list[Row], precision: str) -> str:
    found = [result["error"] for result in results if result.get("precision") == precision]
    return f"{max(found):.1e}" if found else "-"


def _table_line(name: str, rows: list[Row]) -> str:
    port = [result for row in rows for result in row["port"]]
    equation = Counter(row["equation"]["status"] for row in rows)
    both_raise, differ = (
        sum(any(result["status"] == status for result in row["port"]) for row in rows)
        for status in ("both-raise", "mismatch")
    )
    worst = _worst(port, "double"), _worst(port, "single")
    departs = equation["defect"] + equation["unexplained"]
    marked = name + " *" * (name in WITH_INFINITIES) + " +" * (name == DISTANT)
    return _COLUMNS.format(
        marked, len(rows), *worst, both_raise, differ, equation["equal"], departs
    )


def _answer(question: str, failures: list[tuple[Row, str]], otherwise: str) -> list[str]:
    if not failures:
        return [f"{question} {otherwise}"]
    return [f"{question} NO, in {len(failures)} cases:"] + [
        f"   {row['function']} {row['label']}: {why}" for row, why in failures[:_EXAMPLES]
    ]


def _verdict_lines(rows: list[Row]) -> list[str]:
    mismatches = [
        (row, problems[0])
        for row in rows
        if (problems := [each["problem"] for each in row["port"] if each["status"] == "mismatch"])
    ]
    unexplained = [
        (row, f"off by {row['equation']['error']:.1e} of the peak, with NO KNOWN CAUSE")
        for row in rows
        if row["equation"]["status"] == "unexplained"
    ]
    wrong = [
        (row, row["idiomatic"].get("problem") or f"off by {row['idiomatic']['error']:.1e}")
        for row in rows
        if row["idiomatic"]["status"] == "wrong"
    ]
    own = Counter(row["idiomatic"]["status"] for row in rows)
    worst = _worst([row["idiomatic"] for row in rows], "double")
    departures = [row for row in rows if row["equation"]["status"] == "defect"]
    found = Counter(defect for row in departures for defect in row["defects"])
    counts = ", ".join(f"{name}\0{found[name]}" for name in DEFECTS if found[name])
    wrapped = textwrap.wrap(counts, 76, break_on_hyphens=False)
    return [
        *_answer("1. Does the port equal the reference?", mismatches, "YES, on every case."),
        *_answer(
            "2. Does the reference equal equations (4) and (7)?",
            unexplained,
            f"Not in {len(departures)} cases," if departures else "YES.",
        ),
        *(["   through these known defects (docs/defects.md):"] if departures else []),
        *("   " + line.replace("\0", " ") for line in wrapped),
        *_answer(
            "3. Does the idiomatic API equal them?",
            wrong,
            f"YES, in {own['equal']} cases, to {worst}.\n"
            f"   It refuses {own['refused']} unfit inputs, "
            f"and takes {own['batch']} matrices as batches.",
        ),
    ]


def _inside_lines(inside: dict[str, Any] | None) -> list[str]:
    if inside is None:
        return []
    missed = (f"{name}:{line}" for name, lines in inside["missed"].items() for line in lines)
    coverage = f"   Coverage: {inside['coverage']}. {', '.join(missed)}".rstrip()
    if not inside["cases"]:
        return [coverage.strip()]
    question = "4. Do n, idx, m, inds, X and phase equal the listings'?"
    failures = [(each, each["problem"]) for each in inside["differences"]]
    return [*_answer(question, failures, f"YES, in {inside['cases']} cases."), coverage]


def summarise(report: dict[str, Any]) -> str:
    rows = report["cases"]
    groups = dict.fromkeys(row["group"] for row in rows)
    lines = [f"Reference: {about['description']}" for about in report["references"]]
    if report.get("not_live"):
        lines += textwrap.wrap(f"Nothing was run live, since {report['not_live']}.", 79)
    lines += [
        "",
        f"{'':<26}|{'1. port vs reference':^33}| 2. equations",
        _COLUMNS.format("group", "cases", "double", "single", "raise", "differ", "equal", "depart"),
        *(_table_line(name, [row for row in rows if row["group"] == name]) for name in groups),
        _table_line("all", rows),
        "Errors are the worst, as fractions of the peak. 'raise': both sides raise.",
        "* With an infinite sample, Inf and NaN count as one: the platform decides which.",
        f"+ May differ by {ULP_A_PERIOD} ULP more for each period, which a power multiplies by.",
        *_verdict_lines(rows),
        *_inside_lines(report.get("inside")),
        "PASSED" if report["passed"] else "FAILED",
    ]
    return "\n".join(lines)
