"""Formulas as text: reading the notation, and printing as people write. Knows no queues."""
