"""Planning a bottling plant."""
