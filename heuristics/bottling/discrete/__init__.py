"""One line that fills one lot of a set size in a period: discrete lot sizing."""
