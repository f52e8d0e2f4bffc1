"""The figures' numbers against closed forms."""

import numpy as np
import pytest

from pyport.paper import signals
from tests.strategies import error_of_peak


def dirichlet(x, size=201):
    """The sum of exp(i·x·j) over `size` whole numbers j centred on zero."""
    return np.sin(size * x / 2) / np.sin(x / 2)


def two_tone_magnitude(w):
    return abs((dirichlet(1 - w) - dirichlet(1 + w)) / 2j + 0.1 * dirichlet(2 + w))


def test_figure_1():
    data = signals.figure1_data()
    assert data["omega"] == pytest.approx(2 * np.pi * np.arange(-100, 101) / 201, abs=1e-14)
    riemann = two_tone_magnitude(data["omega"]) / np.sqrt(2 * np.pi)
    assert error_of_peak(data["riemann_abs"], riemann) < 1e-12
    dft = two_tone_magnitude(2 * np.pi * (data["k"] - 1) / 201)
    assert error_of_peak(data["dft_abs"], dft) < 1e-12


def test_figure_2():
    data = {name: np.delete(column, 100) for name, column in signals.figure2_data().items()}
    w = data["omega"]
    common = np.exp(-1j * w) * np.sin(w / 2) / np.sqrt(2 * np.pi)
    assert error_of_peak(data["analytic_real"] + 1j * data["analytic_imag"], common * 2 / w) < 1e-14
    # With ½ at the edges, the geometric sum has a cotangent where the integral has 1/x.
    riemann = common * 0.1 / np.tan(0.05 * w)
    assert error_of_peak(data["riemann_real"] + 1j * data["riemann_imag"], riemann) < 1e-12


def test_another_edge_value_adds_or_drops_one_samples_area():
    errors = {row["edge"]: row["up_to_5"] for row in signals.edge_effect()}
    assert [errors[0], errors[1]] == pytest.approx([0.1 / np.sqrt(2 * np.pi)] * 2)
    assert errors[0.5] < errors[1] / 10


def test_the_defect_turns_the_negative_frequencies_only():
    data = signals.defects_data()
    original, analytic, idiomatic = (
        data[f"{name}_real"] + 1j * data[f"{name}_imag"]
        for name in ("original", "analytic", "idiomatic")
    )
    turn = np.where(data["omega"] < 0, np.exp(-4j * np.pi * (-7 * 255 / 19)), 1)
    assert error_of_peak(idiomatic, analytic) < 1e-14
    assert error_of_peak(original, analytic * turn) < 1e-12
