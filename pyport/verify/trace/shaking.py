"""Show by experiment that rounding alone can account for a difference.

The port runs again, with the last digits of each value that it computes moved, as another library
might have rounded them. If its result then moves by as much as it differs from the m-file's, the
computation magnifies rounding, and the difference says nothing against any line.
"""

import ast
from functools import partial
from types import CodeType

import numpy as np

from pyport.verify.cases.table import Case
from pyport.verify.comparison import Subject
from pyport.verify.declarations.declared_outputs import comparable
from pyport.verify.matching.equality import Difference, Tolerance, differences, errors, peak
from pyport.verify.octave.driver import Outcome
from pyport.verify.port.running import quietly
from pyport.verify.trace.python_probes import bound, watched_node
from pyport.verify.trace.python_trace import PortCode
from pyport.verify.values.types import Array, PortValue
from pyport.verify.values.walking import ValuePath

_RUNS = 8
_LAST_PLACES = 4
# Two samples of the same noise are seldom further apart in size than this factor.
NOISE_SPREAD = 30
_EXACT_BITS = 2.0**20  # a number with fewer binary places, such as 2.5, was not rounded


def is_rounding(
    subject: Subject, code: PortCode, case: Case, reference: Outcome, tolerance: Tolerance
) -> bool:
    def wrong_arrays(
        against: Outcome, limits: Tolerance
    ) -> dict[tuple[int, ValuePath], Difference]:
        with quietly():
            port = subject.run(case, reference)
        expected, found = comparable(subject.rules, against, port)
        pairs = enumerate(zip(expected.outputs, found.outputs, strict=False))
        gaps = ((k, x) for k, pair in pairs for x in differences(*pair, limits))
        return {(k, x.path): x for k, x in gaps if not x.tolerated}

    wrong = wrong_arrays(reference, tolerance)
    if not wrong or any(each.wrong is None for each in wrong.values()):
        return False
    spreads = dict.fromkeys(wrong, np.zeros(()))
    for seed in range(_RUNS):
        with code.swapped(code.lines, (), partial(_shaken_code, seed)):
            moved = wrong_arrays(reference, Tolerance(0, 0))
        for key in wrong.keys() & moved.keys():
            if np.shape(moved[key].port) == np.shape(wrong[key].port):
                move = np.nan_to_num(errors(wrong[key].port, moved[key].port), posinf=0)
                spreads[key] = np.maximum(spreads[key], move)
    return all(_is_within(each, spreads[key]) for key, each in wrong.items())


def _is_within(difference: Difference, spread: Array) -> bool:
    shape = difference.reference.shape
    error = errors(difference.reference, difference.port.reshape(shape))
    allowed = NOISE_SPREAD * np.broadcast_to(spread, difference.port.shape).reshape(shape)
    return bool((error <= allowed)[difference.wrong].all())


def scatter(array: Array, seed: int) -> Array:
    """A number from -1 to 1 for each element. It looks random, and is equal for equal elements."""
    bits = np.abs(array).astype(np.float64).view(np.uint64)
    with np.errstate(over="ignore"):
        mixed = (bits + np.uint64(seed)) * np.uint64(0x9E3779B97F4A7C15)
        mixed = (mixed ^ (mixed >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)
    return np.asarray(mixed / 2.0**63 - 1)


def _shaken(seed: int, _: int, value: PortValue) -> PortValue:
    """Rounding in a sum scales with its largest term, so each move is a share of the peak."""
    if type(value) is tuple:
        return tuple(_shaken(seed, 0, each) for each in value)
    if (
        not isinstance(value, np.ndarray | float | complex)
        or np.result_type(value).char not in "dD"
    ):
        return value
    array = np.asarray(value)
    if (np.round(array * _EXACT_BITS) == array * _EXACT_BITS).all():
        return value
    noise = scatter(array, seed) + (
        1j * scatter(array, seed + _RUNS) if array.dtype.kind == "c" else 0
    )
    return value + _LAST_PLACES * np.spacing(peak(array)) * noise * (array != 0)


class _Shaker(ast.NodeTransformer):
    def visit(self, node: ast.AST) -> ast.AST:
        self.generic_visit(node)
        return watched_node(0, node) if isinstance(node, ast.Call | ast.BinOp) else node

    def generic_visit(self, node: ast.AST) -> ast.AST:
        return (
            node if isinstance(node, ast.pattern | ast.arguments) else super().generic_visit(node)
        )


def _shaken_code(seed: int, file: str, lines: tuple[str, ...]) -> CodeType:
    tree = ast.parse("".join(lines))
    ast.fix_missing_locations(_Shaker().visit(tree))
    return bound(compile(tree, file, "exec", dont_inherit=True), partial(_shaken, seed))
