"""The one-screen summary of a verification report: a table, then an answer to each question."""

import textwrap
from collections import Counter
from typing import Any

from pyport.faithful.messages import DEFECTS
from pyport.paper.verification.cases import DISTANT, WITH_INFINITIES
from pyport.paper.verification.checks import ULP_A_PERIOD
from pyport.verify.building_blocks import software_in

Row = dict[str, Any]  # one case of the report
Failure = tuple[Row, str]  # a case, and what is wrong with it

_FAILURES_SHOWN = 5  # for each question, so that the summary fits a screen. The JSON has them all.
_WIDTH = 79
_INDENT = "   "
_COLUMNS = "{:<19}{:>6} |{:>9}{:>9}{:>7}{:>7} |{:>6}{:>8}"
_FOOTNOTE_MARKS = {DISTANT: " +"} | dict.fromkeys(WITH_INFINITIES, " *")
_FOOTNOTES = [
    "Errors are the largest, as fractions of the peak. 'raise' means that both fail.",
    "* Where a sample is infinite, Inf and NaN count as equal, as platforms differ.",
    f"+ These may differ by {ULP_A_PERIOD} more units in the last place for each period of shift.",
]


def summarise(report: dict[str, Any]) -> str:
    rows = report["cases"]
    lines = [f"Reference: {about['description']}" for about in report["references"]]
    if "pyport_checksum" in report["environment"]:  # the reports of earlier releases lack it
        lines.insert(0, f"Port: pyport {software_in(report['environment'])}")
    if report.get("not_live"):
        lines += textwrap.wrap(f"Nothing was run live, since {report['not_live']}.", _WIDTH)
    lines += [*_table(rows), *_FOOTNOTES]
    lines += _answer_on_the_port(rows)
    lines += _answer_on_the_reference(rows)
    lines += _answer_on_the_idiomatic_api(rows)
    if report.get("inside") is not None:
        lines += _answer_on_the_variables(report["inside"])
    lines.append("PASSED" if report["passed"] else "FAILED")
    return "\n".join(lines)


def _table(rows: list[Row]) -> list[str]:
    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(row["group"], []).append(row)
    return [
        f"{'':<26}|{'1. port vs reference':^33}| 2. equations",
        _COLUMNS.format("group", "cases", "double", "single", "raise", "differ", "equal", "depart"),
        *(_table_line(name, members) for name, members in groups.items()),
        _table_line("all", rows),
    ]


def _table_line(name: str, rows: list[Row]) -> str:
    port_results = [result for row in rows for result in row["port"]]
    equation = Counter(row["equation"]["status"] for row in rows)
    return _COLUMNS.format(
        name + _FOOTNOTE_MARKS.get(name, ""),
        len(rows),
        _largest_error(port_results, "double"),
        _largest_error(port_results, "single"),
        len(_where_the_port_has("both-raise", rows)),
        len(_where_the_port_has("mismatch", rows)),
        equation["equal"],
        equation["defect"] + equation["unexplained"],
    )


def _largest_error(results: list[dict[str, Any]], precision: str) -> str:
    errors = [result["error"] for result in results if result.get("precision") == precision]
    return f"{max(errors):.1e}" if errors else "-"


def _where_the_port_has(status: str, rows: list[Row]) -> list[Failure]:
    """The cases with this status against any reference, each with the first such problem."""
    found = []
    for row in rows:
        problems = [result["problem"] for result in row["port"] if result["status"] == status]
        if problems:
            found.append((row, problems[0]))
    return found


def _answer_no(question: str, failures: list[Failure]) -> list[str]:
    lines = [f"{question} NO, in {len(failures)} cases:"]
    for row, problem in failures[:_FAILURES_SHOWN]:
        lines.append(f"{_INDENT}{row['function']} {row['label']}: {problem}")
    return lines


def _answer_on_the_port(rows: list[Row]) -> list[str]:
    question = "1. Does the port equal the reference?"
    if failures := _where_the_port_has("mismatch", rows):
        return _answer_no(question, failures)
    return [f"{question} YES, on every case."]


def _answer_on_the_reference(rows: list[Row]) -> list[str]:
    question = "2. Does the reference equal equations (4) and (7)?"
    explained = [row for row in rows if row["equation"]["status"] == "defect"]
    unexplained = [row for row in rows if row["equation"]["status"] == "unexplained"]
    problem = "off by {error:.1e} of the peak, with NO KNOWN CAUSE"
    failures = [(row, problem.format(**row["equation"])) for row in unexplained]
    if failures:
        lines = _answer_no(question, failures)
        lead_in = f"{len(explained)} other cases depart because of these known defects"
    elif explained:
        lines = [f"{question} Not in {len(explained)} cases,"]
        lead_in = "because of these known defects"
    else:
        return [f"{question} YES."]
    if explained:
        lines += [f"{_INDENT}{lead_in} (docs/defects.md):", *_defect_counts(explained)]
    return lines


def _defect_counts(rows: list[Row]) -> list[str]:
    counts = Counter(defect for row in rows for defect in row["defects"])
    no_break = "\N{NO-BREAK SPACE}"  # keeps a name and its count on one line
    text = ", ".join(f"{name}{no_break}{counts[name]}" for name in DEFECTS if counts[name])
    lines = textwrap.wrap(text, _WIDTH - len(_INDENT), break_on_hyphens=False)
    return [_INDENT + line.replace(no_break, " ") for line in lines]


def _answer_on_the_idiomatic_api(rows: list[Row]) -> list[str]:
    question = "3. Does the idiomatic API equal them?"
    failures = [
        (row, row["idiomatic"].get("problem") or f"off by {row['idiomatic']['error']:.1e}")
        for row in rows
        if row["idiomatic"]["status"] == "wrong"
    ]
    if failures:
        return _answer_no(question, failures)
    results = [row["idiomatic"] for row in rows]
    counts = Counter(result["status"] for result in results)
    return [
        f"{question} YES, in {counts['equal']} cases, to {_largest_error(results, 'double')}.",
        f"{_INDENT}It refuses {counts['refused']} unfit inputs, "
        f"and takes {counts['batch']} matrices as batches.",
    ]


def _answer_on_the_variables(inside: dict[str, Any]) -> list[str]:
    question = "4. Do n, idx, m, inds, X and phase equal the listings'?"
    missed = [f"{file}:{line}" for file, lines in inside["missed"].items() for line in lines]
    coverage = f"Coverage: {inside['coverage']}."
    if missed:
        coverage += f" No case ran {', '.join(missed)}."
    if not inside["cases"]:  # the code is not the published listing, so only coverage was measured
        return [coverage]
    if failures := [(each, each["problem"]) for each in inside["differences"]]:
        return [*_answer_no(question, failures), _INDENT + coverage]
    return [f"{question} YES, in {inside['cases']} cases.", _INDENT + coverage]
