"""Models and their random quantities, one model a file."""
