"""Batch runs: the catalogue of public problems, one process a solve, and reports on the rows."""
