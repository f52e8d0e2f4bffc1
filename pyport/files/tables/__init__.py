"""Readers of files that hold a table: delimited text and .xlsx workbooks."""
