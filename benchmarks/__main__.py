"""`python -m benchmarks [PART ...]`: exits with status 1 on a missed target or differing answer."""

import argparse
import os
import sys
from importlib import import_module

# Each is a module with `main() -> int`, imported only if chosen, as each needs its own peers.
PARTS = {
    "repeat": "Repeated solves",
    "first": "The first solve",
    "outages": "Outage screening",
    "radial": "Radial feeders",
    "feeders": "Three-phase feeders",
    "scale": "Large cases",
    "browser": "In the browser",
    "load": "Twenty visitors",
}
THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


def run(part: str) -> int:
    print(f"## {PARTS[part]}\n", flush=True)
    try:
        status: int = import_module(f"benchmarks.{part}").main()
    except ModuleNotFoundError as error:
        print(f'{part} needs {error.name}: pip install -e ".[bench]"', file=sys.stderr)
        return 1
    return status


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)}; default all")
    parts = parser.parse_args().parts or list(PARTS)
    if unknown := [part for part in parts if part not in PARTS]:
        parser.error(f"there is no part {unknown[0]}; the parts are {', '.join(PARTS)}")
    # BLAS reads these once, when numpy is first imported.
    os.environ.update(dict.fromkeys(THREAD_VARIABLES, "1"))
    failed = [part for part in parts if run(part)]
    if failed:
        print(f"Failed: {', '.join(failed)}.", file=sys.stderr)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
