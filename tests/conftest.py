import gc
import os

# The tests run in parallel already, and their matrices are small.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# As `symqueue check` sets it.
os.environ.setdefault("SYMPY_CACHE_SIZE", "100000")

# SymPy makes many small objects and few cycles, so frequent collections only cost time.
gc.set_threshold(200_000, 30, 30)
