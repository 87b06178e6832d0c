import gc
import os

from hypothesis import settings

# Tests run side by side, and an idle BLAS thread spins.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# Seeded, so a failure repeats; no deadline, because a first example may compile a kernel.
settings.register_profile("gridlens", derandomize=True, deadline=None, max_examples=40)
settings.load_profile("gridlens")


def pytest_collection_finish():
    gc.freeze()  # what has been imported by now need never be searched for garbage
