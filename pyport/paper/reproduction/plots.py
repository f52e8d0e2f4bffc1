"""Draw the figures, 7 inches wide as across a journal's page, without pyplot's global state."""

import io
from collections.abc import Callable, Sequence
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from pyport.paper.reproduction import scaling
from pyport.paper.reproduction.timing import MATRIX_SIZES, SERIES, TRANSFORMS, Measurement
from pyport.paper.signals import Columns, rectangle_transform

_STYLE = {
    "font.size": 10,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.grid": True,
    "grid.color": "0.9",
    "legend.frameon": False,
    "lines.linewidth": 1.1,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
}
# Okabe and Ito's colours, with a marker each, so that the series differ in grey too.
_LOOKS: dict[str, dict[str, Any]] = {
    "octave": {"color": "#D55E00", "marker": "s"},
    "faithful": {"color": "#0072B2", "marker": "o"},
    "idiomatic": {"color": "#009E73", "marker": "^"},
    "matrix": {"color": "0.35", "marker": "x"},
    "control": {"color": "#CC79A7", "marker": "", "linestyle": "--"},
}
_OMEGA = r"angular frequency $\omega$"
_LENGTH = "input length $N$"


def render(draw: Callable[[], Figure]) -> dict[str, bytes]:
    """A figure as PNG and as PDF. Neither carries a date, so equal data give equal files."""
    files = {}
    with matplotlib.style.context(["default", _STYLE]):
        figure = draw()
        for kind, metadata in (("png", {}), ("pdf", {"CreationDate": None})):
            stream = io.BytesIO()
            figure.savefig(stream, format=kind, dpi=200, metadata=metadata)
            figure.set_layout_engine("none")  # laying out is slow, and once is enough
            files[kind] = stream.getvalue()
    return files


def figure1(data: Columns) -> Figure:
    figure = Figure((7, 4.8), layout="constrained")
    dft, riemann = figure.subplots(2)
    dft.plot(data["k"], data["dft_abs"], "k.-", markersize=3)
    dft.axvline(101, color="0.4", linestyle=":")
    dft.text(103, 0.85, "Nyquist, $k = 101$", transform=dft.get_xaxis_transform(), color="0.3")
    dft.set(title="(a) Discrete Fourier transform", xlabel="index $k$", ylabel="$|X_k|$")
    riemann.plot(data["omega"], data["riemann_abs"], "k.-", markersize=3)
    riemann.set(title="(b) Riemann sum", xlabel=_OMEGA, ylabel=r"$|\tilde F(\omega)|$")
    return figure


def figure2(data: Columns) -> Figure:
    figure = Figure((7, 4), layout="constrained")
    axes = figure.subplots()
    fine = np.linspace(data["omega"][0], data["omega"][-1], 2001)
    for part, name, colour in (("real", "real", "blue"), ("imag", "imaginary", "red")):
        analytic = getattr(rectangle_transform(fine), part)
        axes.plot(fine, analytic, color=colour, linewidth=0.8, label=f"analytic, {name}")
        points = data["omega"], data[f"riemann_{part}"]
        axes.plot(*points, ".", color=colour, markersize=4.5, label=f"FT, {name}")
    axes.set(xlabel=_OMEGA, ylabel=r"Fourier transform of $\mathrm{rect}(t-1)$")
    axes.legend(loc="upper right")
    return figure


def figure3(timed: Sequence[Measurement]) -> Figure:
    """The paper's three panels, for its code in Octave and for the faithful port."""
    figure = Figure((7, 7), layout="constrained")
    of_ft, of_fft, ratio = figure.subplots(3, sharex=True)
    of_fft.sharey(of_ft)
    shown = ["octave", "faithful"]
    for axes, title, label, quantity in (
        (of_ft, "(a) Time of FT", "time (s)", scaling.cost),
        (of_fft, "(b) Time of fft", "time (s)", scaling.fft_cost),
        (ratio, "(c) Ratio of (a) to (b)", "time of FT / time of fft", scaling.ratio),
    ):
        _curves(axes, title, timed, shown, "smooth", quantity)
        axes.set_ylabel(label)
    of_ft.legend(loc="upper left")
    has_octave = len(of_fft.lines) == len(shown)
    libraries = ["Octave (FFTW)", "SciPy"] if has_octave else ["SciPy"]
    of_fft.legend(of_fft.lines, libraries, loc="upper left")
    ratio.set_xlabel(_LENGTH)
    _plain_numbers(ratio)
    return figure


def costs(timed: Sequence[Measurement], counted: Sequence[Measurement]) -> Figure:
    """What we measured beyond Figure 3: two rows of times, and one of any instructions counted."""
    figure = Figure((7, 7.6 if counted else 5.4), layout="constrained")
    rows = figure.subplots(3 if counted else 2, 2)
    with_matrix = [*TRANSFORMS, "matrix"]
    _curves(rows[0, 0], "(a) Time, smooth $N$", timed, with_matrix, "smooth", scaling.cost)
    _curves(rows[0, 1], "(b) Time, prime $N$", timed, TRANSFORMS, "prime", scaling.cost)
    _curves(rows[1, 0], "(c) Ratio, smooth $N$", timed, TRANSFORMS, "smooth", scaling.ratio)
    _curves(rows[1, 1], "(d) Ratio, prime $N$", timed, TRANSFORMS, "prime", scaling.ratio)
    for (left, right), label in zip(rows, ["time (s)", "time / time of fft"], strict=False):
        left.set_ylabel(label)
        right.sharey(left)
    if counted:
        _row_of_instructions(rows[2], counted)
    for axes in rows[1:].flat:
        _plain_numbers(axes)
    for axes in rows[-1]:
        axes.set_xlabel(_LENGTH)
    tight = {"ncols": 4, "columnspacing": 1, "handletextpad": 0.4}
    figure.legend(handles=rows[0, 0].lines, loc="outside upper center", **tight)
    return figure


def _plain_numbers(axes: Axes) -> None:
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.yaxis.set_major_formatter("{x:g}")


def _row_of_instructions(row: Sequence[Axes], counted: Sequence[Measurement]) -> None:
    left, right = row
    long = [each for each in counted if each.size not in MATRIX_SIZES]
    shown, per_n_log_n = [*TRANSFORMS, "control"], scaling.cost_over_n_log_n
    _curves(left, "(e) Instructions against fft's", long, shown, "smooth", scaling.ratio)
    _curves(right, r"(f) Instructions against $N \ln N$", long, shown, "smooth", per_n_log_n)
    left.set_ylabel("count / count of fft")
    right.set_ylabel(r"count / $N \ln N$")
    control = left.lines[-1:]  # the other series are in the figure's own legend
    left.legend(handles=control, loc="lower right")


def _curves(
    axes: Axes,
    title: str,
    measurements: Sequence[Measurement],
    shown: Sequence[str],
    family: str,
    quantity: scaling.Quantity,
) -> None:
    """A line through the best measurements, and a band from there to the medians."""
    axes.set(title=title, xscale="log", yscale="log")
    for series in shown:
        if groups := scaling.by_length(measurements, series, family):
            sizes = [group[0].size for group in groups]
            best = [quantity(scaling.best(group)) for group in groups]
            medians = [np.median(list(map(quantity, group))) for group in groups]
            axes.plot(sizes, best, markersize=3.5, label=SERIES[series], **_LOOKS[series])
            axes.fill_between(sizes, best, medians, color=_LOOKS[series]["color"], alpha=0.25, lw=0)
    axes.xaxis.set_minor_formatter("")
    axes.yaxis.set_minor_formatter("")


def defects(data: Columns) -> Figure:
    figure = Figure((7, 5.2), layout="constrained")
    values, errors = figure.subplots(2, sharex=True)
    w = data["omega"]
    near = np.abs(w) <= 4.5
    fine = np.linspace(-4.5, 4.5, 600)
    values.plot(fine, np.cos(2.5 * fine) * np.exp(-(fine**2) / 2), "k", label="analytic")
    for name, label, size, look in (
        ("original", "original FT", 7, _LOOKS["octave"] | {"markerfacecolor": "none"}),
        ("idiomatic", "idiomatic API", 4.5, _LOOKS["idiomatic"]),
    ):
        values.plot(w[near], data[f"{name}_real"][near], ls="", ms=size, label=label, **look)
        error = np.hypot(*(data[f"{name}_{x}"] - data[f"analytic_{x}"] for x in ("real", "imag")))
        drawn = np.maximum(error[near], 1e-17)  # a logarithmic axis cannot show an error of 0
        errors.semilogy(w[near], drawn, ls=":", ms=size, **look)
    values.set(title="(a) Real part of the transform", ylabel=r"Re $\tilde F(\omega)$")
    values.legend(loc="upper right")
    errors.set(title="(b) Distance from the analytic transform", ylabel="absolute error")
    errors.set_xlabel(_OMEGA)
    return figure
