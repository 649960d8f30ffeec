"""Order lines, from lists and from exports."""
