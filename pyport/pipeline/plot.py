"""A picture of a signal and its spectrum, the input above the result."""

import io
import math
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from pyport._extras import require
from pyport.files import Signal
from pyport.files.model import Array
from pyport.files.units import CYCLES, unit_in
from pyport.pipeline.history import History, history_of
from pyport.pipeline.peaks import above_noise, find_signal, highest, outline

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_KINDS = ("png", "pdf", "svg")
_STYLE = {"text.parse_math": False, "axes.grid": True, "grid.color": "0.9", "lines.linewidth": 1}
_STYLE |= {"axes.titlelocation": "left", "axes.titlesize": 10, "axes.axisbelow": True}
_BLUE, _ORANGE = "#0072B2", "#D55E00"
_DEPTH, _PHASE_DEPTH = 120, 40  # in decibels below the top


@dataclass(frozen=True)
class View:
    """The flags that say how the spectrum is shown."""

    linear: bool = False
    log_frequency: bool = False
    whole_band: bool = False
    parts: bool = False


def check_plot(target: str) -> str:
    """The format that `target` names. Raises now what drawing would raise later."""
    kind = Path(target).suffix.lower().removeprefix(".")
    if kind not in _KINDS:
        raise ValueError(f"{target}: the plot's name must end in .png, .pdf or .svg")
    require("matplotlib", "plot", "--plot")
    return kind


def draw(signal: Signal, result: Signal, target: str, view: View | None = None) -> bytes:
    """The content of the plot file `target`."""
    kind, stream, made = check_plot(target), io.BytesIO(), history_of(result)
    assert made  # by `transform_signal`
    import matplotlib.style
    from matplotlib.figure import Figure

    record, spectrum = (result, signal) if made.inverse else (signal, result)
    heights = {"record": 2, "magnitude": 4} | ({} if made.density else {"below": 2})
    order = sorted(heights, key=lambda name: made.inverse and name == "record")
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a header in another script
        figure = Figure((8, 7.5), layout="constrained")
        rows = figure.subplots(len(order), height_ratios=[heights[name] for name in order])
        panels = dict(zip(order, rows, strict=True))
        _draw_parts(panels["record"], record.axis, record.values)
        panels["record"].set(
            title=f"{'Result' if made.inverse else 'Input'}: {record.axis.size:,} points",
            xlabel=_label(record.axis_name, record.axis_unit),
            ylabel=_label(record.values_name, record.values_unit),
        )
        is_real = not np.iscomplexobj(record.values)
        _draw_spectrum(panels, spectrum, made, is_real, view or View())
        figure.savefig(stream, format=kind, dpi=150)
    return stream.getvalue()


def _draw_parts(axes: "Axes", axis: Array, values: Array) -> None:
    axes.plot(*outline(axis, values.real), _BLUE, label="real")
    axes.margins(x=0)
    if np.iscomplexobj(values):
        axes.plot(*outline(axis, values.imag), _ORANGE, label="imaginary")
        axes.legend(loc="lower right", bbox_to_anchor=(1, 0.97), ncols=2, frameon=False)


def _draw_spectrum(
    panels: dict[str, "Axes"], spectrum: Signal, made: History, is_real: bool, view: View
) -> None:
    axis, values = spectrum.axis, spectrum.values
    if axis[0] > axis[-1]:
        axis, values = axis[::-1], values[::-1]
    is_chosen = not (made.whole_period or made.inverse)  # by --range
    is_mirrored = is_real and not is_chosen and axis[0] < 0 and axis[-1] >= -axis[0] / 2
    if view.log_frequency or is_mirrored:
        first = int(np.searchsorted(axis, 0, "right" if view.log_frequency else "left"))
        if first == axis.size:
            raise ValueError("--log-frequency needs frequencies above 0")
        axis, values = axis[first:], values[first:]
    size = np.abs(values)
    floor = max(float(size.max()) * 1e-17, float(np.finfo(size.dtype).tiny))
    level = (10 if made.density else 20) * np.log10(np.maximum(size, floor))
    band, peaks = find_signal(axis, level)
    if view.whole_band or is_chosen or view.log_frequency:
        band = slice(0, None)
    elif is_real and axis[0] >= 0:
        band = slice(0, band.stop)
    # On a logarithmic axis, each decade needs strips of its own.
    cuts = [10**power for power in range(1, 10) if view.log_frequency and 10**power < axis.size]
    pieces = np.split(np.arange(*band.indices(axis.size)), cuts)
    shown = np.concatenate([outline(x, level[x])[0] for x in pieces])

    axes, top = panels["magnitude"], float(level[band].max())
    heights = size if view.linear else level
    axes.plot(axis[shown], heights[shown], _BLUE, marker="." if shown.size < 100 else "")
    unit, name = spectrum.values_unit, "density" if made.density else "magnitude"
    axes.set_ylabel(_label(name, unit if view.linear else f"dB re 1 {unit}" if unit else "dB"))
    low = 0 if view.linear else max(float(np.quantile(level[shown], 0.02)), top - _DEPTH) - 3
    axes.set_ylim(low, low + 1.2 * (float(heights[band].max()) - low or 1))
    title = f"{'Input' if made.inverse else 'Result'}: {spectrum.axis.size:,} points"
    if axis[band].size < axis.size:
        title += f", which go on to {_quantity(axis[-1], spectrum.axis_unit, 3)} (--whole-band)"
    if view.log_frequency and not is_real:
        title += ", of which those up to 0 are not shown"
    axes.set(title=title, xscale="log" if view.log_frequency else "linear")
    axes.margins(x=0.01)
    if below := panels.get("below"):
        below.sharex(axes)
        below.set_xscale(axes.get_xscale())
        axes.tick_params(labelbottom=False)
        if view.parts:
            pieces = [outline(x, part[x])[0] for x in pieces for part in (values.real, values.imag)]
            kept = np.unique(np.concatenate(pieces))
            _draw_parts(below, axis[kept], values[kept])
            below.set_ylabel(_label("parts", unit))
        else:  # the phase of noise says nothing
            kept = np.concatenate([x[highest(level[x])] for x in pieces])
            peak = min(top, level[peaks[0]])
            noise = above_noise(level) - 6 if peak > above_noise(level) else -math.inf
            kept = kept[level[kept] >= max(peak - _PHASE_DEPTH, noise)]
            below.plot(axis[kept], np.angle(values[kept], deg=True), ".", color=_BLUE, markersize=4)
            below.set(ylabel="phase (degrees)", ylim=(-195, 195), yticks=range(-180, 181, 90))
    _label_frequencies(below or axes, spectrum, made)
    _label_peaks(axes, axis, heights, peaks, spectrum.axis_unit)


def _label_frequencies(axes: "Axes", spectrum: Signal, made: History) -> None:
    from matplotlib.ticker import EngFormatter, NullFormatter

    name = spectrum.axis_name
    if name == "w" and abs(made.b) == 1:
        name = "angular frequency w"
    axes.set_xlabel(_label(name, spectrum.axis_unit))
    if spectrum.axis_unit in ("Hz", "rad/s"):
        axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    elif axes.get_xscale() == "log":  # its own labels are mathematical text, which is turned off
        axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(NullFormatter())


def _label_peaks(axes: "Axes", axis: Array, heights: Array, peaks: list[int], unit: str) -> None:
    """From the highest down. One whose label would cover another's gets only its mark."""
    step = float(np.ptp(axis)) / max(axis.size - 1, 1)
    axes.autoscale_view()
    to_panel = axes.transData + axes.transAxes.inverted()
    taken: list[Array] = []
    for index in peaks:
        point = float(axis[index]), float(heights[index])
        place = to_panel.transform(point)
        axes.plot(*point, "o", color=_ORANGE, markersize=4, scalex=False, scaley=False)
        if any((np.abs(place - other) < (0.17, 0.11)).all() for other in taken):
            continue
        taken.append(place)
        digits = max(3, math.ceil(math.log10(abs(point[0]) / step + 1))) if step else 3
        text = _quantity(point[0], unit, digits)
        if cycles := unit.startswith("rad/") and CYCLES.get(unit[4:]):
            text = f"{_quantity(point[0] / math.tau, cycles, digits)}\n{text}"
        side = "left" if place[0] < 0.1 else "right" if place[0] > 0.9 else "center"
        box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 0.5}
        axes.annotate(text, point, (0, 6), textcoords="offset points", ha=side, size=9, bbox=box)


def _quantity(value: float, unit: str, digits: int) -> str:
    from matplotlib.ticker import EngFormatter

    rounded = float(f"{value:.{min(digits, 6)}g}")
    return EngFormatter(unit)(rounded) if unit in ("Hz", "rad/s") else f"{rounded:g} {unit}".strip()


def _label(name: str, unit: str) -> str:
    text = name[:50] + (f" ({unit[:30]})" if unit and unit_in(name) != unit else "")
    return "".join(letter if letter.isprintable() else " " for letter in text)
