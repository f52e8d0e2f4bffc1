"""Decide whether two values agree, and why not."""
