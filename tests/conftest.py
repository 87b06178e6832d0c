from hypothesis import settings

# Seeded, so a failure repeats; no deadline, because a first example may compile a kernel.
settings.register_profile("gridlens", derandomize=True, deadline=None, max_examples=40)
settings.load_profile("gridlens")
