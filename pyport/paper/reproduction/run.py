"""`pyport reproduce`: measure everything, and give the content of each output file."""

import contextlib
import csv
import io
import statistics
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, astuple, fields
from functools import partial
from typing import Any

from pyport._extras import require
from pyport._json import to_json
from pyport.paper import signals
from pyport.paper.original import Code, matlab_ref
from pyport.paper.reproduction import counting, scaling, timing
from pyport.paper.reproduction.claims import controls, numerical_claims, timing_claims
from pyport.paper.reproduction.report import render_report
from pyport.paper.reproduction.timing import Sample
from pyport.paper.verification import checks
from pyport.paper.verification.references import live_reference
from pyport.paper.verification.run import verify
from pyport.paper.verification.summary import summarise
from pyport.verify.octave.process import why_no_octave
from pyport.verify.octave.session import OctaveSession
from pyport.verify.reports.environment import environment

FORMAT = "pyport-reproduction"
VERSION = 1


def reproduce(
    original: Code | None, quick: bool, command: str, progress: Callable[[str], None]
) -> tuple[dict[str, Any], dict[str, bytes]]:
    """The results, and the files to write, by name. Nothing is written here."""
    require("matplotlib", "plot", "Drawing the figures")
    obstacle = why_no_octave()
    code = None if obstacle else original or matlab_ref()
    schedule = timing.QUICK if quick else timing.FULL
    versions = environment("matplotlib")
    unrun = "the Octave series of Figure 3, and every live check against Octave"
    missing = [f"{unrun}, since {obstacle}."] if obstacle else []
    with OctaveSession() as session:
        verification = verify(original if code else None, session, progress=progress)
        progress("Figures 1 and 2")
        octave_checks = _check_figures(code, session) if code else {}
        with code.folder() if code else contextlib.nullcontext() as folder:
            timings = timing.measure(schedule, session, folder, progress)
            progress("Figure 3, counting instructions")
            try:
                counted = [] if quick else counting.count(counting.SIZES, folder)
            except counting.CountingError as error:
                counted = []
                missing.append(
                    f"instruction counts, since {error}. Figure 3's claims are judged by the "
                    "clock, whose verdicts can change from run to run."
                )
        if code:
            versions["versions"]["octave"] = session.program.split()[-1]

    samples = timings.samples
    agree = all(check["status"] == "agree" for check in octave_checks.values())
    results = {
        "format": FORMAT,
        "version": VERSION,
        "command": command,
        "quick": quick,
        "passed": verification["passed"]
        and agree
        and timings.departure <= checks.AGREEMENT["double"],
        "missing": missing,
        "matlab_code": code.description if code else None,
        "environment": versions,
        "claims": [
            asdict(claim) for claim in (*numerical_claims(), *timing_claims(samples, counted))
        ],
        "controls": [asdict(claim) for claim in controls(samples, counted)],
        "rect_edges": signals.edge_effect(),
        "octave_checks": octave_checks,
        "timing": {
            "threads": timings.threads,
            "repeats": sum((each.series, each.size) == ("faithful", 201) for each in samples),
            "medians": _rows(samples, _medians),
            "best": _rows(samples, lambda group: _medians([scaling.best(group)])),
            "port_departure": timings.departure if code else None,
            "instructions": [
                {
                    "series": each.series,
                    "size": each.size,
                    "call": each.seconds,
                    "fft": each.fft_seconds,
                }
                for each in counted
            ],
        },
        "verification": {"summary": summarise(verification)}
        | {
            key: verification[key]
            for key in ("passed", "verdicts", "references", "seed", "sources")
        },
    }
    progress("Drawing")
    files = _figure_files(samples, counted)
    files["results.json"] = to_json(results).encode()
    files["report.html"] = render_report(results, files).encode("utf-8", "backslashreplace")
    return results, files


def _check_figures(code: Code, session: OctaveSession) -> dict[str, Any]:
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


def _medians(group: Sequence[Sample]) -> dict[str, float]:
    quantities = scaling.seconds, scaling.fft_seconds, scaling.ratio
    return {each.__name__: statistics.median(map(each, group)) for each in quantities}


def _rows(
    samples: Sequence[Sample], summary: Callable[[Sequence[Sample]], dict[str, float]]
) -> list[dict[str, Any]]:
    return [
        {"series": series, "family": family, "size": group[0].size} | summary(group)
        for series, family in dict.fromkeys((sample.series, sample.family) for sample in samples)
        for group in scaling.by_length(samples, series, family)
    ]


def _csv(header: Iterable[str], rows: Iterable[Sequence[Any]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([list(header), *rows])
    return text.getvalue().encode()


def _figure_files(samples: Sequence[Sample], counted: Sequence[Sample]) -> dict[str, bytes]:
    from pyport.paper.reproduction import plots

    drawings = {"figure3": partial(plots.figure3, samples, counted)}
    files = {"figure3.csv": _csv((each.name for each in fields(Sample)), map(astuple, samples))}
    for draw, data in (
        (plots.figure1, signals.figure1_data()),
        (plots.figure2, signals.figure2_data()),
        (plots.defects, signals.defects_data()),
    ):
        drawings[draw.__name__] = partial(draw, data)
        rows = zip(*(column.tolist() for column in data.values()), strict=True)
        files[f"{draw.__name__}.csv"] = _csv(data, rows)
    for name, drawing in drawings.items():
        files |= {f"{name}.{kind}": image for kind, image in plots.render(drawing).items()}
    return files
