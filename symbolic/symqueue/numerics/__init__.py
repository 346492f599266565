"""Stable recursions, roots and transform inversion. Knows no queues."""
