"""Exact reasoning: zero tests and signs, with function values as polynomial generators."""
