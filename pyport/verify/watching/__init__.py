"""Look inside a run: the values that each side computes, the lines that run, the calls made."""
