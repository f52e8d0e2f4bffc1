"""The work of `pyport transform`: where signals from files meet the transforms."""
