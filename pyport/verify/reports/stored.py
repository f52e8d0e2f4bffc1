"""The JSON of the parts that all reports share.

Each key is written out, so that no change to a class can alter a stored file unnoticed.
A report's own keys are in its `to_dict`.
"""

import copy
from typing import Any

from pyport._json import Json, under
from pyport.verify.reports.case_result import CaseResult, Divergence, Fix, Mismatch
from pyport.verify.values.walking import mapped


def of_report(report: Any, name: str, version: int, own: dict[str, Any]) -> dict[str, Any]:
    """The keys that every report has, and its `own`, in the format `name`."""
    content = {
        "format": name,
        "version": version,
        **under("passed counts cautions reference strict notes command environment", report),
        "limits": report.tolerance.in_numbers(),
        "coverage": report.coverage.to_dict() if report.coverage else None,
    }
    return as_plain_data(copy.deepcopy(content | own))


def as_plain_data(content: dict[str, Any]) -> dict[str, Any]:
    """`content` with ordinary text in place of each remark, so that any serialiser takes it."""
    return mapped(content, lambda leaf: str(leaf) if isinstance(leaf, str) else leaf)


def of_case(case: CaseResult) -> Json:
    return {
        **under("label call status problem reference_error port_error", case),
        **under("reference_stack port_stack cautions advice trace_notes", case),
        "mismatches": tuple(map(_of_mismatch, case.mismatches)),
        "divergence": _of_divergence(case.divergence) if case.divergence else None,
        "fixes": list(map(_of_fix, case.fixes)),
    }


def _of_fix(fix: Fix) -> Json:
    also = list(map(_of_fix, fix.also))
    return under("file line before after why tested_on", fix) | {"also": also}


def _of_mismatch(mismatch: Mismatch) -> Json:
    of_element = "python_index matlab_index reference port absolute_error relative_error ulp_error"
    return under("output where problem", mismatch) | {
        "worst": under(of_element, mismatch.worst) if mismatch.worst else None,
        "causes": [under("name advice", cause) for cause in mismatch.causes],
    }


def _of_divergence(divergence: Divergence) -> Json:
    return {
        **under("file line variable source value confirmed lines lines_elsewhere", divergence),
        **under("port_file port_line port_source port_value", divergence),
        "causes": [under("name advice", cause) for cause in divergence.causes],
        "further": tuple(map(_of_divergence, divergence.further)),
    }
