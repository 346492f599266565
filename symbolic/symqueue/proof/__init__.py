"""Derivations and their checker. Knows no queues."""
