"""report.html, made from the content of results.json and the figures."""

import base64
from collections import Counter
from collections.abc import Iterator, Mapping
from html import escape
from typing import Any

from pyport._html import element, facts, page, table
from pyport.paper.reproduction.citation import BIBTEX, PAPER_TITLE
from pyport.paper.reproduction.claims import NOT_MEASURED, TOO_SHORT
from pyport.paper.reproduction.scaling import INCONCLUSIVE, NOT_REPRODUCED, REPRODUCED
from pyport.paper.reproduction.timing import SERIES

_STYLES = {
    REPRODUCED: "good",
    NOT_REPRODUCED: "bad",
    INCONCLUSIVE: "unsure",
    NOT_MEASURED: "unsure",
}
_TABULATED = (201, 2**14, 2**17, 2**20, 2**22)


def _figure(images: Mapping[str, bytes], name: str, title: str, caption: str) -> str:
    source = "data:image/png;base64," + base64.b64encode(images[f"{name}.png"]).decode()
    return (
        f'<figure><img alt="{escape(title)}" src="{source}">'
        f"<figcaption>{element('b', title + '.')} {escape(caption)}</figcaption></figure>"
    )


def _overview(results: dict[str, Any]) -> Iterator[str]:
    verdicts = Counter(claim["verdict"] for claim in results["claims"])
    yield element(
        "p",
        f"J. Axelrod, “{PAPER_TITLE}” (2015). This run tests the paper's claims. It has the "
        "figures' captions but not the author's plotted numbers, so it is the claims that are "
        "reproduced, not the plots point for point. MATLAB code is run in GNU Octave, never in "
        "MATLAB.",
    )
    yield facts(
        {
            "Claims": ", ".join(f"{count} {verdict}" for verdict, count in verdicts.items()),
            "Port against reference": "all checks passed" if results["passed"] else "FAILED",
            "MATLAB code": results["matlab_code"] or "not run",
            "To remake this": results["command"],
        }
    )
    if results["quick"]:
        yield element("p", "A quick run: its timings are too few and too short to cite.")
    for gap in results["missing"]:
        yield f"<p>{element('span', 'Missing:', 'unsure')} {escape(gap)}</p>"


def _claims(results: dict[str, Any]) -> Iterator[str]:
    yield element("h2", "The claims")
    keys = ["claim", "measurement", "result", "criterion", "verdict"]
    header = [key.capitalize() for key in keys]

    def listed(claims: list[dict[str, Any]]) -> str:
        styles = _STYLES | {
            each["result"]: "number" for each in claims if each["result"] != TOO_SHORT
        }
        return table(header, ([claim[key] for key in keys] for claim in claims), styles)

    yield listed(results["claims"])
    yield element(
        "p",
        "Errors are the largest, as fractions of the peak. “FT” and “IFT” are the faithful port. "
        "Instructions are counted by Valgrind, and do not depend on caches or on other programs. "
        "A slope is fitted at the smooth lengths within a factor of 64 of the largest. It is "
        "inconclusive when its interval straddles a limit. The limits can tell N log N from N^1.5, "
        "but not from N^1.2. As a control, a planted cost gets the same tests, and should fail:",
    )
    yield listed(results["controls"])


def _figures(results: dict[str, Any], images: Mapping[str, bytes]) -> Iterator[str]:
    def checked(name: str) -> str:
        check = results["octave_checks"].get(name)
        if check is None:
            return "Octave was not run."
        if check["status"] != "agree":
            return f"Octave's result DIFFERS: {check['problem']}."
        return f"Octave's result agrees to {check['error']:.1e} of the peak."

    yield element("h2", "Figures 1 and 2")
    yield _figure(
        images,
        "figure1",
        "Figure 1",
        "Magnitudes for sin(t) + 0.1·exp(−2it), at 201 points on [−100, 100], with a = 0 and "
        "b = −1. In (a) the negative frequencies appear above the Nyquist index. (b) is from the "
        f"faithful port. {checked('figure1')}",
    )
    yield _figure(
        images,
        "figure2",
        "Figure 2",
        "Equation (9), and the faithful port's FT of rect(t − 1) at 201 points on [−10, 10], with "
        f"a = 0 and b = −1. {checked('figure2')}",
    )
    yield element(
        "p",
        "Two samples fall on the rectangle's edges, and the paper does not say what rect is there. "
        "The figures use ½, the midpoint of the jump. The choice changes the error:",
    )
    yield table(
        ["rect at its edges", "Largest error, |ω| ≤ 5", "Largest error, whole band"],
        (
            [f"rect(±½) = {row['edge']:g}", f"{row['up_to_5']:.2g}", f"{row['whole_band']:.2g}"]
            for row in results["rect_edges"]
        ),
    )
    yield from _timings(results["timing"], images)
    yield element("h2", "A defect of the printed code")
    yield _figure(
        images,
        "defects",
        "An offset Gaussian",
        "exp(−(t − 2.5)²/2) at 256 points on [−7, 12]. The first sample is not a multiple of half "
        "the spacing, so the printed code gives every negative frequency the wrong phase. The "
        "paper's own grids hide this. “Original FT” is drawn from the faithful port. "
        f"{checked('defects')}",
    )


def port_against_octave(timing: dict[str, Any]) -> str:
    best = {(row["series"], row["size"]): row["seconds"] for row in timing["best"]}
    shares = {n: best["faithful", n] / time for (name, n), time in best.items() if name == "octave"}
    slower = [f"{size:,}" for size, share in shares.items() if share >= 1]
    return (
        f"The faithful port took {min(shares.values()):.2f} to {max(shares.values()):.2f} of "
        f"Octave's time at these {len(shares)} lengths"
        + (f", and was the slower at N = {'; '.join(slower)}" if slower else "")
        + f". The timed results differ by at most {timing['port_departure']:.1e} of the peak."
    )


def _timings(timing: dict[str, Any], images: Mapping[str, bytes]) -> Iterator[str]:
    threads = ", ".join(f"{side.capitalize()} {n}" for side, n in timing["threads"].items())
    yield element("h2", "Figure 3")
    yield _figure(
        images,
        "figure3",
        "Figure 3",
        "Time for rect(t − 1) on [−10, 10]. Smooth lengths are 2ᵏ and 3·2ᵏ. Points are the best of "
        f"{timing['repeats']} samples, and bands reach to the medians. Each series is timed in "
        "turn with its own platform's fft, and Octave's clock runs inside Octave. The matrix is "
        f"built before its product is timed. FFT threads: {threads}.",
    )
    if timing["port_departure"] is not None:
        yield element("p", port_against_octave(timing))
    cells = {
        (row["size"], row["series"]): f"{1e3 * row['seconds']:,.2f} ms, {row['ratio']:.1f} × fft"
        for row in timing["best"]
    }
    series = [name for name in list(SERIES)[:3] if (201, name) in cells]
    prime = max(row["size"] for row in timing["best"] if row["family"] == "prime")
    yield table(
        ["Length", *(SERIES[name] for name in series)],
        (
            [f"N = {size:,}" + " (prime)" * (size == prime)]
            + [cells[size, name] for name in series]
            for size in (*_TABULATED, prime)
            if (size, "faithful") in cells
        ),
    )


def _provenance(results: dict[str, Any]) -> Iterator[str]:
    environment, verification = results["environment"], results["verification"]
    yield element("h2", "Verification")
    yield element("pre", verification["summary"])
    yield element("h2", "Machine and versions")
    machine = "{processor}, {cores} cores, {platform}".format(**environment)
    yield facts({"Date": environment["date"], "Machine": machine} | environment["versions"])
    yield element("h2", "Source fingerprints (SHA-256)")
    yield facts(
        {
            f"{about['kind']}: {name}": digest
            for about in verification["references"]
            for name, digest in about["sources"].items()
        }
        | verification["sources"]
    )
    yield element("h2", "How to cite")
    yield element("pre", BIBTEX)


def render_report(results: dict[str, Any], images: Mapping[str, bytes]) -> str:
    parts = _overview(results), _claims(results), _figures(results, images), _provenance(results)
    return page("A reproduction of arXiv:1508.01282", (html for part in parts for html in part))
