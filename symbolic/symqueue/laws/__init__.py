"""Distributions, and the methods that laws and random quantities share."""
