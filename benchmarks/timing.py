"""Timing that a busy machine disturbs equally for every contender."""

from collections.abc import Callable, Mapping
from statistics import median
from time import perf_counter


def interleaved_medians_ms(
    calls: Mapping[str, Callable[[], object]], rounds: int
) -> dict[str, float]:
    """Run each call once a round, in turn, and return the median time of each."""
    times_ms: dict[str, list[float]] = {name: [] for name in calls}
    for _ in range(rounds):
        for name, call in calls.items():
            began = perf_counter()
            call()
            times_ms[name].append(1e3 * (perf_counter() - began))
    return {name: median(samples) for name, samples in times_ms.items()}
