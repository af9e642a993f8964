"""Sparse linear algebra: orderings, LDLᵀ, the Newton system, and LU with updates."""
