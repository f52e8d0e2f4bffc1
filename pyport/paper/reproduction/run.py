"""`pyport reproduce`: measure everything, and give the content of each output file.

The results are gathered as plain data, which becomes results.json. The HTML report is made from
those results and the figures alone, so the two cannot disagree.
"""

import contextlib
import csv
import io
import statistics
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from pyport._extras import require
from pyport._json import to_json, under
from pyport.paper import signals
from pyport.paper.original import Code, matlab_ref
from pyport.paper.reproduction import scaling, timing
from pyport.paper.reproduction.claims import controls, numerical_claims, timing_claims
from pyport.paper.reproduction.report import render_report
from pyport.paper.reproduction.timing import Measurement, Timings
from pyport.paper.verification import checks
from pyport.paper.verification.references import live_reference
from pyport.paper.verification.run import verify
from pyport.paper.verification.summary import summarise
from pyport.verify import OctaveSession
from pyport.verify.building_blocks import environment, why_no_octave

FORMAT = "pyport-reproduction"
VERSION = 1


def reproduce(
    original: Code | None, quick: bool, command: str, progress: Callable[[str], None]
) -> tuple[dict[str, Any], dict[str, bytes]]:
    """The results, and the files to write, by name. Nothing is written here.

    `command` is quoted in the report, as the way to make it again.
    """
    require("matplotlib", "plot", "Drawing the figures")
    run_on = environment("matplotlib")
    missing = []  # what this machine could not do, each with the reason
    if obstacle := why_no_octave():
        original = code = None
        missing.append(
            f"the Octave series of Figure 3, and every live check against Octave, since {obstacle}."
        )
    else:
        code = original or matlab_ref()

    with OctaveSession() as session:
        verification = verify(original, session, progress=progress)
        progress("Figures 1 and 2")
        octave_checks = _check_figures(code, session) if code else {}
        with code.folder() if code else contextlib.nullcontext() as folder:
            timings = timing.measure(
                timing.QUICK if quick else timing.FULL, session, folder, progress
            )
            counted = [] if quick else _count_if_possible(folder, missing, progress)
        if code:
            run_on["versions"]["octave"] = session.program.removeprefix("GNU Octave ")

    timed = timings.measurements
    figures_agree = all(check["status"] == "agree" for check in octave_checks.values())
    timed_results_agree = timings.departure <= checks.AGREEMENT["double"]
    claims = [*numerical_claims(), *timing_claims(timed, counted)]
    results = {
        "format": FORMAT,
        "version": VERSION,
        "command": command,
        "quick": quick,
        "passed": verification["passed"] and figures_agree and timed_results_agree,
        "missing": missing,
        "matlab_code": code.description if code else None,
        "environment": run_on,
        "claims": [claim.stored() for claim in claims],
        "controls": [claim.stored() for claim in controls(timed, counted)],
        "rect_edges": signals.edge_effect(),
        "octave_checks": octave_checks,
        "timing": _timing_results(timings, counted),
        "verification": _verification_results(verification),
    }
    progress("Drawing the figures")
    files = _figure_files(timed, counted)
    files["results.json"] = to_json(results).encode()
    files["report.html"] = render_report(results, files).encode("utf-8", "backslashreplace")
    return results, files


def _count_if_possible(
    folder: Path | None, missing: list[str], progress: Callable[[str], None]
) -> list[Measurement]:
    """The counts of instructions. If there can be none, the reason is added to `missing`."""
    progress("Figure 3, counting instructions")
    try:
        return timing.count(timing.SIZES, folder)
    except timing.CountingError as error:
        missing.append(
            f"instruction counts, since {error}. Figure 3's claims are judged by the clock, "
            "whose verdicts can change from run to run."
        )
        return []


def _check_figures(code: Code, session: OctaveSession) -> dict[str, Any]:
    """The figures are drawn from the port, so hold it to Octave on each figure's signal."""
    cases = {
        "figure1": signals.two_tones(),
        "figure2": signals.rectangle(),
        "defects": signals.offset_gaussian(),
    }
    outcomes = live_reference(code, list(cases.values()), session).outcomes
    return {
        name: checks.port_against_reference(case, checks.run_port(case), outcome)
        for (name, case), outcome in zip(cases.items(), outcomes, strict=True)
    }


def _verification_results(report: dict[str, Any]) -> dict[str, Any]:
    """The report of `pyport verify`, with a summary in place of its thousands of cases."""
    kept = "passed", "verdicts", "references", "seed", "sources"
    return {"summary": summarise(report)} | {key: report[key] for key in kept}


def _timing_results(timings: Timings, counted: Sequence[Measurement]) -> dict[str, Any]:
    timed = timings.measurements
    curves = dict.fromkeys((each.series, each.family) for each in timed)
    groups = [
        group for series, family in curves for group in scaling.by_length(timed, series, family)
    ]
    return {
        "threads": timings.threads,
        "repeats": len(groups[0]),  # every length is timed equally often
        "medians": [_row_of_medians(group) for group in groups],
        "best": [_row_of_medians([scaling.best(group)]) for group in groups],
        "port_departure": timings.departure if "octave" in timings.threads else None,
        "instructions": [
            {"series": each.series, "size": each.size, "call": each.cost, "fft": each.fft_cost}
            for each in counted
        ],
    }


def _row_of_medians(group: Sequence[Measurement]) -> dict[str, Any]:
    """One row for the timings of one series at one length."""
    return under("series family size", group[0]) | {
        "seconds": statistics.median(map(scaling.cost, group)),
        "fft_seconds": statistics.median(map(scaling.fft_cost, group)),
        "ratio": statistics.median(map(scaling.ratio, group)),
    }


def _csv(header: Iterable[str], rows: Iterable[Sequence[Any]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([list(header), *rows])
    return text.getvalue().encode()


def _figure_files(timed: Sequence[Measurement], counted: Sequence[Measurement]) -> dict[str, bytes]:
    """Each figure as .png and .pdf, and its data as .csv."""
    from pyport.paper.reproduction import plots  # it needs Matplotlib, which is an extra

    drawings = {
        "figure3": partial(plots.figure3, timed),
        "costs": partial(plots.costs, timed, counted),  # its times are in figure3.csv too
    }
    times = ([each.series, each.family, each.size, each.cost, each.fft_cost] for each in timed)
    files = {"figure3.csv": _csv(["series", "family", "size", "seconds", "fft_seconds"], times)}
    for name, draw, columns in (
        ("figure1", plots.figure1, signals.figure1_data()),
        ("figure2", plots.figure2, signals.figure2_data()),
        ("defects", plots.defects, signals.defects_data()),
    ):
        drawings[name] = partial(draw, columns)
        rows = zip(*(column.tolist() for column in columns.values()), strict=True)
        files[f"{name}.csv"] = _csv(columns.keys(), rows)
    for name, drawing in drawings.items():
        for suffix, image in plots.render(drawing).items():
            files[f"{name}.{suffix}"] = image
    return files
