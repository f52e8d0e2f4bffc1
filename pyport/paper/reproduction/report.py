"""report.html, made from the content of results.json and the figures."""

import base64
from collections import Counter
from collections.abc import Iterator, Mapping
from html import escape
from typing import Any

from pyport._data import table_of
from pyport._html import element, facts, page, table
from pyport.paper.reproduction.citation import PAPER_TITLE, bibtex
from pyport.paper.reproduction.claims import NOT_MEASURED, TOO_SHORT, WORDING
from pyport.paper.reproduction.scaling import FITTED_SPAN, INCONCLUSIVE, NOT_REPRODUCED, REPRODUCED
from pyport.paper.reproduction.timing import SERIES, TRANSFORMS
from pyport.paper.signals import PAPER_SIZE
from pyport.verify.building_blocks import software_in

_STYLES = {
    REPRODUCED: "good",
    NOT_REPRODUCED: "bad",
    INCONCLUSIVE: "unsure",
    NOT_MEASURED: "unsure",
}
# The lengths in the table of times, with the largest prime. figure3.csv has them all.
_TABULATED = (PAPER_SIZE, 2**14, 2**17, 2**20, 2**22)


def _paragraph(name: str, **details: object) -> str:
    return element("p", table_of(WORDING)["paragraphs"][name].format(**details))


def _figure(images: Mapping[str, bytes], name: str, ending: str, **details: object) -> str:
    words = table_of(WORDING)["figures"][name]
    title, caption = words["title"], f"{words['caption'].format(**details)} {ending}".strip()
    source = "data:image/png;base64," + base64.b64encode(images[f"{name}.png"]).decode()
    return (
        f'<figure><img alt="{escape(title)}" src="{source}">'
        f"<figcaption>{element('b', title + '.')} {escape(caption)}</figcaption></figure>"
    )


def _overview(results: dict[str, Any]) -> Iterator[str]:
    verdicts = Counter(claim["verdict"] for claim in results["claims"])
    yield _paragraph("overview", title=PAPER_TITLE)
    yield facts(
        {
            "Claims": ", ".join(f"{count} {verdict}" for verdict, count in verdicts.items()),
            "Port against reference": "all checks passed" if results["passed"] else "FAILED",
            "MATLAB code": results["matlab_code"] or "not run",
            "Software": f"pyport {software_in(results['environment'])}",
            "To remake this": results["command"],
        }
    )
    if results["quick"]:
        yield _paragraph("quick")
    for gap in results["missing"]:
        yield f"<p>{element('span', 'Missing:', 'unsure')} {escape(gap)}</p>"


def _table_of_claims(claims: list[dict[str, Any]]) -> str:
    keys = ["claim", "measurement", "result", "criterion", "verdict"]
    numbers = {claim["result"]: "number" for claim in claims if claim["result"] != TOO_SHORT}
    explained = (claim | {"claim": f"{claim['claim']} {claim['cause']}"} for claim in claims)
    rows = ([claim[key].strip() for key in keys] for claim in explained)
    return table([key.capitalize() for key in keys], rows, _STYLES | numbers)


def _claims(results: dict[str, Any]) -> Iterator[str]:
    yield element("h2", "The claims")
    yield _table_of_claims(results["claims"])
    if results["timing"]["instructions"]:
        measure = "Valgrind counted the instructions, which do not depend on other programs."
    else:
        measure = "This run counted no instructions, so costs are judged by the clock."
    yield _paragraph("method", measure=measure, span=FITTED_SPAN)
    yield _table_of_claims(results["controls"])


def _figures(results: dict[str, Any], images: Mapping[str, bytes]) -> Iterator[str]:
    def checked(name: str) -> str:
        check = results["octave_checks"].get(name)
        if check is None:
            return "Octave was not run."
        if check["status"] != "agree":
            return f"Octave's result DIFFERS: {check['problem']}."
        return f"Octave's result agrees to {check['error']:.1e} of the peak."

    yield element("h2", "Figures 1 and 2")
    for name in ("figure1", "figure2"):
        yield _figure(images, name, checked(name))
    yield _paragraph("edges")
    rows = (
        [f"rect(±½) = {row['edge']:g}", f"{row['up_to_5']:.2g}", f"{row['whole_band']:.2g}"]
        for row in results["rect_edges"]
    )
    yield table(
        ["rect at its edges", "Absolute error, |ω| ≤ 5", "Absolute error, whole band"], rows
    )
    yield from _timings(results["timing"], images)
    yield element("h2", "A defect of the printed code")
    yield _figure(images, "defects", checked("defects"))


def port_against_octave(timing: dict[str, Any]) -> str:
    """Two sentences on how the port's times and results compare with Octave's."""
    best = {(row["series"], row["size"]): row["seconds"] for row in timing["best"]}
    sizes = [size for series, size in best if series == "octave"]
    shares = {size: best["faithful", size] / best["octave", size] for size in sizes}
    times = (
        f"The faithful port took {min(shares.values()):.2f} to {max(shares.values()):.2f} of "
        f"Octave's time at the {len(shares)} lengths"
    )
    if slower := [f"{size:,}" for size, share in sorted(shares.items()) if share >= 1]:
        times += f", and was the slower at N = {'; '.join(slower)}"
    departure = timing["port_departure"]
    return f"{times}. The timed results differ by at most {departure:.1e} of the peak."


def _timings(timing: dict[str, Any], images: Mapping[str, bytes]) -> Iterator[str]:
    threads = ", ".join(f"{side.capitalize()} {n}" for side, n in timing["threads"].items())
    yield element("h2", "Figure 3")
    yield _figure(images, "figure3", f"FFT threads: {threads}.", repeats=timing["repeats"])
    if timing["port_departure"] is not None:
        yield element("p", port_against_octave(timing))
    yield _table_of_times(timing["best"])
    counts = "Panels (e) and (f) count instructions, at smooth N." if timing["instructions"] else ""
    yield _figure(images, "costs", counts)


def _table_of_times(best: list[dict[str, Any]]) -> str:
    cells = {
        (row["size"], row["series"]): f"{1e3 * row['seconds']:,.2f} ms, {row['ratio']:.1f} × fft"
        for row in best
    }
    shown = [series for series in TRANSFORMS if (PAPER_SIZE, series) in cells]
    prime = max(row["size"] for row in best if row["family"] == "prime")
    labels = {size: f"N = {size:,}" for size in _TABULATED} | {prime: f"N = {prime:,} (prime)"}
    rows = (
        [label, *(cells[size, series] for series in shown)]
        for size, label in labels.items()
        if (size, "faithful") in cells
    )
    return table(["Length", *(SERIES[series] for series in shown)], rows)


def _provenance(results: dict[str, Any]) -> Iterator[str]:
    environment, verification = results["environment"], results["verification"]
    yield element("h2", "Verification")
    yield element("pre", verification["summary"])
    yield element("h2", "Machine and versions")
    machine = "{processor}, {cores} cores, {platform}".format(**environment)
    software = software_in(environment)
    versions = environment["versions"] | {"pyport": software}
    yield facts({"Date": environment["date"], "Machine": machine} | versions)
    yield element("h2", "Checksums")
    yield _paragraph("checksums")
    yield facts(
        (f"{about['kind']}: {name}", digest)
        for about in verification["references"]
        for name, digest in about.get("checksums", {}).items()
    )
    yield element("h2", "How to cite")
    yield element("pre", bibtex(software))


def render_report(results: dict[str, Any], images: Mapping[str, bytes]) -> str:
    parts = _overview(results), _claims(results), _figures(results, images), _provenance(results)
    return page("A reproduction of arXiv:1508.01282", (html for part in parts for html in part))
