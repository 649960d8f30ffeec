"""Edits to a running plant's own files."""
