"""All that is about arXiv:1508.01282 itself: its listings, equations, figures and claims."""
