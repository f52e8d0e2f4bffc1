"""`pyport verify`: the table of cases, the questions asked of each, and the summary."""
