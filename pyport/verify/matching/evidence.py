"""The two sides of one differing array, as the tests for each cause see them."""

from dataclasses import dataclass

from pyport.verify.matching.equality import (
    Tolerance,
    aligned,
    errors,
)
from pyport.verify.octave.values import Array


@dataclass(frozen=True)
class Evidence:
    """`fitted` is the port in the reference's shape, or None if its shape is another."""

    reference: Array
    port: Array
    fitted: Array | None
    wrong: Array
    inputs: list[Array]
    tolerance: Tolerance

    def agree(self, reference: Array, candidate: Array) -> bool:
        return reference.shape == candidate.shape and bool(
            (errors(reference, candidate) <= self.tolerance.allowance(reference)).all()
        )

    def is_explained_by(self, candidate: Array) -> bool:
        fitted = aligned(self.reference, candidate)
        return fitted is not None and self.agree(self.reference, fitted)
