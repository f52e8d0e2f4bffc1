"""Name the likely causes of a difference: the usual mistakes that would give just this pattern."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from pyport.verify.matching import layout_causes, value_causes
from pyport.verify.matching.equality import (
    Difference,
    Tolerance,
    aligned,
)
from pyport.verify.matching.evidence import Evidence


class Cause(NamedTuple):
    """`name` is fixed, for programs. `advice` is for people."""

    name: str
    advice: str


RANDOM = Cause(
    "random-numbers",
    "the m-file drew random numbers, and Octave's are neither MATLAB's nor NumPy's, whatever the "
    "seed. Pass them in as an argument, or run the cases in MATLAB by --export",
)


def diagnose(difference: Difference, inputs: Sequence[Any], tolerance: Tolerance) -> list[Cause]:
    """Each known cause that fits the whole output. `inputs` are the case's, in MATLAB's form."""
    reference, port = difference.reference, difference.port
    if difference.places is not None:  # the entries of a sparse matrix have lost its layout
        inputs = ()
    if not (_is_numeric(reference) and _is_numeric(port) and reference.size and port.size):
        return []
    fitted = aligned(reference, port, tolerance.strict_shapes)
    if fitted is not None and difference.wrong is None:  # only the class differs
        return []
    wrong = np.ones(reference.shape, bool) if difference.wrong is None else difference.wrong
    arrays = [item for item in inputs if _is_numeric(item)]
    evidence = Evidence(reference, port, fitted, wrong, arrays, tolerance)
    with np.errstate(all="ignore"):
        found = [
            Cause(name, advice)
            for name, test in layout_causes.CAUSES.items()
            for advice in test(evidence)
        ]
        if fitted is not None:
            for tests in value_causes.TIERS:
                causes = [
                    Cause(name, advice)
                    for name, test in tests.items()
                    for advice in test(evidence, fitted)
                ]
                if causes:
                    return causes + found
    return found


def _is_numeric(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind in "biufc"
