"""The code that evaluates generated formulas.

`symqueue export` copies these files into the module it writes, so they import nothing else of
symqueue, and every name they define is private.
"""
