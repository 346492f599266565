import os

# The tests run in parallel already, and their matrices are small.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# As `symqueue check` sets it.
os.environ.setdefault("SYMPY_CACHE_SIZE", "100000")
