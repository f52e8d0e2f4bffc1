"""BibTeX for the paper and for this software. CITATION.cff says the same."""

from pyport._version import __version__

PAPER_TITLE = "Approximating the Analytic Fourier Transform with the Discrete Fourier Transform"
SOFTWARE_TITLE = "pyport: the analytic Fourier transform by FFT, verified against its original"

BIBTEX = f"""\
@misc{{axelrod2015,
  author        = {{Axelrod, Jeremy}},
  title         = {{{{{PAPER_TITLE}}}}},
  year          = {{2015}},
  eprint        = {{1508.01282}},
  archivePrefix = {{arXiv}}
}}

@misc{{pyport,
  author = {{{{The pyport developers}}}},
  title  = {{{{{SOFTWARE_TITLE}}}}},
  year   = {{2026}},
  note   = {{Software, version {__version__}}}
}}"""
