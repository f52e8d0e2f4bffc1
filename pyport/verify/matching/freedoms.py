"""Line up columns that are defined only up to their signs or their order."""

import numpy as np

from pyport.verify.octave.values import Array


def with_signs_of(reference: Array, port: Array) -> Array:
    """`port`, each column turned by the sign or phase that brings it nearest the reference's."""
    overlap = np.nansum(port.conj() * reference, axis=0)
    size = np.abs(overlap)
    return np.asarray(port * np.divide(overlap, size, out=np.ones_like(overlap), where=size > 0))


def distances(reference: Array, port: Array, any_sign: bool) -> Array:
    """From each column of `reference` to each of `port`, as a share of the largest value."""
    reference, port = np.nan_to_num(reference), np.nan_to_num(port)
    rows = []
    for column in reference.T[:, :, None]:
        turned = with_signs_of(column, port) if any_sign else port
        rows.append(np.abs(turned - column).max(axis=0))
    return np.asarray(np.array(rows) / (np.abs(reference).max() or 1))


def best_order(distances: Array) -> Array:
    """For each column of the reference, the port's that stands for it."""
    from scipy.optimize import linear_sum_assignment

    return linear_sum_assignment(np.nan_to_num(distances, posinf=1e300) ** 2)[1]
