import os

# The tests run in parallel already, and their matrices are small.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
