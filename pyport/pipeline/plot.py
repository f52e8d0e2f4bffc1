"""A picture of a signal above its transform."""

import io
import warnings
from pathlib import Path

import numpy as np

from pyport._extras import require
from pyport.files import Signal
from pyport.files.model import Array

_KINDS = ("png", "pdf", "svg")
_STRIPS = 2000  # more than the picture is wide in pixels
_STYLE = {"text.parse_math": False, "axes.grid": True, "grid.color": "0.9", "lines.linewidth": 1}


def check_plot(target: str) -> str:
    """The format that `target` names. Raises now what drawing would raise later."""
    kind = Path(target).suffix.lower().removeprefix(".")
    if kind not in _KINDS:
        raise ValueError(f"{target}: the plot's name must end in .png, .pdf or .svg")
    require("matplotlib", "plot", "--plot")
    return kind


def draw(signal: Signal, result: Signal, target: str) -> bytes:
    """The content of the plot file `target`."""
    kind, stream = check_plot(target), io.BytesIO()
    import matplotlib.style
    from matplotlib.figure import Figure

    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a header in another script
        figure = Figure((8, 6), layout="constrained")
        panels = zip(figure.subplots(2), (signal, result), ("Input", "Result"), strict=True)
        for axes, shown, title in panels:
            values = shown.values
            if np.iscomplexobj(values):
                axes.plot(*outline(shown.axis, values.real), "#0072B2", label="real")
                axes.plot(*outline(shown.axis, values.imag), "#D55E00", label="imaginary")
                axes.plot(*outline(shown.axis, np.abs(values)), "k", label="magnitude")
                axes.legend(loc="lower right", bbox_to_anchor=(1, 0.97), ncols=3, frameon=False)
            else:
                axes.plot(*outline(shown.axis, values), "#0072B2")
            axes.set_title(f"{title}: {values.size:,} points", loc="left", fontsize=10, y=1.04)
            axes.set(xlabel=_label(shown.axis_name), ylabel=_label(shown.values_name))
        figure.savefig(stream, format=kind, dpi=150)
    return stream.getvalue()


def outline(axis: Array, values: Array) -> tuple[Array, Array]:
    """The lowest and highest sample of each narrow strip: quick to draw, and no peak is lost."""
    width = values.size // _STRIPS
    if width < 4:
        return axis, values
    whole = values.size - values.size % width
    strips, firsts = values[:whole].reshape(-1, width), np.arange(0, whole, width)
    rest = np.arange(whole - 1, values.size)
    kept = np.unique(np.r_[0, firsts + strips.argmin(1), firsts + strips.argmax(1), rest])
    return axis[kept], values[kept]


def _label(name: str) -> str:
    text = "".join(letter if letter.isprintable() else " " for letter in name[:50])
    return {"w": "angular frequency w"}.get(text, text)
