"""Check a Python port against its MATLAB original, run in GNU Octave through oct2py.

compare, Report                           run cases on both sides, and explain each mismatch
compare_folder, FolderReport              the same for a whole toolbox
compare_script, ScriptReport              the same for a script, or against a saved workspace
capture, load_cases                       take real cases from a script's calls
Handle                                    a function as an argument
export_cases                              pack the cases for a machine that has MATLAB itself
OctaveSession                             one Octave, for many comparisons
OctaveError, MFileError, RecordingError   what stops a comparison from being made
"""

from pyport._extras import lazy_names

__getattr__, __dir__, __all__ = lazy_names(globals())
