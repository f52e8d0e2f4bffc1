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
    from pyport.verify.octave.process import OctaveError
    from pyport.verify.octave.session import OctaveSession
    from pyport.verify.octave.sources import MFileError
    from pyport.verify.recording import RecordingError
    from pyport.verify.reports.report import Report
else:
    __getattr__, __dir__ = lazy_names(
        globals(),
        {
            "pyport.verify.comparison": ["compare", "export_cases"],
            "pyport.verify.octave.process": ["OctaveError"],
            "pyport.verify.recording": ["RecordingError"],
            "pyport.verify.reports.report": ["Report"],
            "pyport.verify.octave.session": ["OctaveSession"],
            "pyport.verify.octave.sources": ["MFileError"],
        },
    )
