"""Checks and explanations of answers, always on the original model."""
