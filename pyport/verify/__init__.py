"""Check a Python port against its MATLAB original, run in GNU Octave through oct2py.

compare, Report                           run cases on both sides, and explain each mismatch
export_cases                              pack the cases for a machine that has MATLAB itself
OctaveSession                             one Octave, for many comparisons
OctaveError, MFileError, RecordingError   what stops a comparison from being made
"""

from typing import TYPE_CHECKING

from pyport._lazy import lazy_names

__all__ = [
    "MFileError",
    "OctaveError",
    "OctaveSession",
    "RecordingError",
    "Report",
    "compare",
    "export_cases",
]

if TYPE_CHECKING:
    from pyport.verify.comparison import compare, export_cases
    from pyport.verify.process import OctaveError
    from pyport.verify.recording import RecordingError
    from pyport.verify.report import Report
    from pyport.verify.session import MFileError, OctaveSession
else:
    __getattr__, __dir__ = lazy_names(
        globals(),
        {
            "pyport.verify.comparison": ["compare", "export_cases"],
            "pyport.verify.process": ["OctaveError"],
            "pyport.verify.recording": ["RecordingError"],
            "pyport.verify.report": ["Report"],
            "pyport.verify.session": ["MFileError", "OctaveSession"],
        },
    )
