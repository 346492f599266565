"""Measured times: reading them from arrays and files, and holding them."""
