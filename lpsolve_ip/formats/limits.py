"""The largest model files that are read. Each is checked as the file streams in."""

UNPACKED_BYTES = 2_000_000_000
LINE_BYTES = 64_000_000
LINES = 200_000_000
NAMES = 20_000_000
"""Rows, and columns."""
TERMS = 100_000_000
"""Coefficients, right-hand sides and bounds together."""
SECTIONS = 10_000
WARNINGS = 20
