"""Learns from the past what will be ordered, and how much will be scrapped."""
