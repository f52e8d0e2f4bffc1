"""`pyport reproduce`: the claims, the timings, the figures and the report."""
