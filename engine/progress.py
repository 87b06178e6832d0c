"""How long work reports on itself."""

from collections.abc import Callable

# Takes the fraction done and a few words. It may raise, to stop the work.
Progress = Callable[[float, str], None]


def ignore_progress(_fraction: float, _words: str) -> None:
    pass
