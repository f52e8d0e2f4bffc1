"""Run the whole table of cases, and gather the answers into the report of `pyport verify`.

The report is plain data. `--json` writes it as it is, and summary.py puts it into words.
"""

import hashlib
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from pyport._data import PACKAGE
from pyport._json import under
from pyport.paper.original import Code, matlab_ref
from pyport.paper.signals import Case
from pyport.paper.verification import checks
from pyport.paper.verification.cases import SEED, case_table
from pyport.paper.verification.checks import look_inside
from pyport.paper.verification.references import (
    CASE_TIMEOUT,
    Reference,
    exported_reference,
    live_reference,
    shipped_reference,
)
from pyport.verify import OctaveError, OctaveSession
from pyport.verify.building_blocks import environment, why_no_octave

FORMAT = "pyport-verification"
VERSION = 1

# For each case: the port's run, and the answer to the question on the idiomatic API.
PythonSide = list[tuple[checks.PortRun, dict[str, Any]]]


def python_fingerprints() -> dict[str, str]:
    """A SHA-256 of the Python sources of each part that is judged or that judges."""
    fingerprints = {}
    for part in ("faithful", "transform", "verify", "paper"):
        paths = sorted((PACKAGE / part).rglob("*.py"))
        source = "".join(path.read_text(encoding="utf-8") for path in paths)
        fingerprints[f"pyport/{part}"] = hashlib.sha256(source.encode()).hexdigest()
    return fingerprints


def verify(
    original: Code | None,
    session: OctaveSession,
    *,
    live: bool = False,
    recording: str | None = None,
    timeout: float = CASE_TIMEOUT,
    progress: Callable[[str], None] = lambda message: None,
) -> dict[str, Any]:
    """Hold the port to the best references at hand, and return the report.

    With an `original`, that is run in Octave. Without one, the shipped recording is used, and
    `matlab_ref/` is run as well if there is an Octave. A `recording`, the results of an export,
    takes the place of all these. `live` insists that Octave is run, even beside a `recording`.
    """
    code = original or matlab_ref()
    why_not_live = _why_not_live(original, live, recording)
    is_live = why_not_live is None
    if is_live:
        session.launch()  # Octave starts while the cases are made
    cases = case_table()

    references = []
    if recording:
        references.append(exported_reference(recording, code, cases))
    elif not original:
        references.append(shipped_reference(cases))
    progress(f"Running {len(cases)} cases")
    with ThreadPoolExecutor(1) as pool:  # Python's side is worked out while Octave works
        pending = pool.submit(run_python_side, cases)
        if is_live:
            references.append(live_reference(code, cases, session, timeout))
        python_side = pending.result()

    inside = None
    if original and is_live:
        progress("Comparing the port's variables with those of the MATLAB code")
        inside = look_inside(original, cases, session, timeout)
    progress("Comparing the results, and summing the equations term by term")
    return build_report(cases, python_side, references, inside) | {"not_live": why_not_live}


def _why_not_live(original: Code | None, live: bool, recording: str | None) -> str | None:
    """Why Octave will not be run, or None if it will. It is an error to lack one that is needed."""
    if recording and not live:
        return "a recording was given"
    obstacle = why_no_octave()
    if obstacle and (live or original):
        raise OctaveError(obstacle)
    return obstacle


def run_python_side(cases: Sequence[Case], port: checks.Port = checks.PORT) -> PythonSide:
    """All that needs no reference: the port's run, and the check of the idiomatic API."""
    return [
        (checks.run_port(case, port), checks.idiomatic_against_equation(case)) for case in cases
    ]


def build_report(
    cases: Sequence[Case],
    python_side: PythonSide,
    references: Sequence[Reference],
    inside: dict[str, Any] | None = None,
) -> dict[str, Any]:
    """Hold the port to each reference, and the first reference to the equations.

    `inside` is what `look_inside` found, if it was run.
    """
    first = references[0]
    rows: list[dict[str, Any]] = []
    for index, (case, (run, idiomatic)) in enumerate(zip(cases, python_side, strict=True)):
        port = [
            checks.port_against_reference(case, run, each.outcomes[index], each.is_thinned)
            for each in references
        ]
        equation = checks.reference_against_equation(
            case, run, first.outcomes[index], first.is_thinned
        )
        row = under("group function label", case) | {"defects": list(run.defects)}
        rows.append(row | {"port": port, "equation": equation, "idiomatic": idiomatic})
    port_results = [result for row in rows for result in row["port"]]
    verdicts = {
        "port_equals_reference": all(result["status"] != "mismatch" for result in port_results),
        "departures_explained": all(row["equation"]["status"] != "unexplained" for row in rows),
        "idiomatic_equals_equations": all(row["idiomatic"]["status"] != "wrong" for row in rows),
    }
    if inside and inside["cases"]:
        verdicts["variables_equal_listings"] = not inside["differences"]
    return {
        "format": FORMAT,
        "version": VERSION,
        "passed": bool(rows) and all(verdicts.values()),
        "verdicts": verdicts,
        "references": [each.about for each in references],
        "tolerances": checks.AGREEMENT | {"ulp_a_period_of_distant_shift": checks.ULP_A_PERIOD},
        "seed": SEED,
        "environment": environment(),
        "sources": python_fingerprints(),
        "inside": inside,
        "cases": rows,
    }
