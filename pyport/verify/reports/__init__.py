"""What a comparison found: as plain data, as text, as JSON and as a page."""
