"""Draw convergence.png beside this file: python docs/figures/convergence.py"""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from pyport import fourier_transform

W, RATE, JUMP = np.linspace(-40, 40, 81), -3 + 20j, 1 / np.sqrt(2)
SIZES = 2 ** np.arange(5, 14) + 1
NOISE = np.random.default_rng(0).normal(scale=1e-4, size=SIZES[-1])
# Each signal on [0, 1], and where its integral ends.
SIGNALS = {
    "(a) Smooth decay": (lambda t: np.exp(RATE * t), 1),
    "(b) With noise of $10^{-4}$": (lambda t: np.exp(RATE * t) + NOISE[: t.size], 1),
    "(c) With a jump inside": (lambda t: np.exp(RATE * t) * (t < JUMP), JUMP),
}
LOOKS = {
    "riemann": ("0.3", "x"),
    "trapezoid": ("#0072B2", "o"),
    "simpson": ("#D55E00", "s"),
    "corrected": ("#009E73", "^"),
}


def largest_error(signal, end, size, method):
    t = np.linspace(0, 1, size)
    found = fourier_transform(t, signal(t), "angular", at=W, method=method).values
    return np.abs(found - np.expm1((RATE - 1j * W) * end) / (RATE - 1j * W)).max()


figure = Figure((9, 3.8), layout="constrained")
panels = figure.subplots(1, 3, sharey=True)
for axes, (title, (signal, end)) in zip(panels, SIGNALS.items(), strict=True):
    for method, (colour, marker) in LOOKS.items():
        errors = [largest_error(signal, end, size, method) for size in SIZES]
        axes.loglog(SIZES, errors, color=colour, marker=marker, ms=4, lw=1, label=method)
    axes.set_title(title, loc="left", fontsize=10)
    axes.set_xlabel("samples $N$")
    axes.grid(color="0.9")
panels[0].set_ylabel(r"largest absolute error for $|\omega| \leq 40$")
panels[2].legend(loc="lower left", frameon=False)
figure.savefig(Path(__file__).with_name("convergence.png"), dpi=130)
