"""Draw estimate.png beside this file: python -m docs.figures.estimate"""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from tests.transform.closed_forms import PAIRS, true_and_estimated

COLOURS = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "0.2"

families, true, estimated = map(np.array, zip(*true_and_estimated(), strict=True))
figure = Figure((6.4, 4.8), layout="constrained")
axes, ends = figure.subplots(), np.array([3e-14, 30])
axes.fill_between(ends, ends / 2, 20 * ends, color="0.9", label="½ to 20 times the truth")
axes.loglog(ends, ends, color="0.5", lw=0.8)
for family, colour, marker in zip(PAIRS, COLOURS, "os^vx", strict=True):
    chosen = families == family
    axes.plot(true[chosen], estimated[chosen], marker, color=colour, ms=4, mfc="none", label=family)
axes.set(xlabel="true error", ylabel="estimated error", xlim=ends, ylim=ends * [1, 10])
axes.legend(frameon=False)
figure.savefig(Path(__file__).with_name("estimate.png"), dpi=130)
ratios = estimated / true
print(f"{ratios.size} cases: at least {ratios.min():.2f}, {np.mean(ratios <= 20):.0%} within 20")
