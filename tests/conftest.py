import gc
import os

import pytest

# The tests run in parallel already, and their matrices are small.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# As `symqueue check` sets it.
os.environ.setdefault("SYMPY_CACHE_SIZE", "100000")

# SymPy makes many small objects and few cycles, so frequent collections only cost time.
gc.set_threshold(200_000, 30, 30)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that share set-up run in one process: each file's, and all those of the bundled scripts."""
    for item in items:
        folder = item.path.parent.name
        item.add_marker(
            pytest.mark.xdist_group(folder if folder == "derivations" else f"{folder}-{item.path.stem}")
        )
