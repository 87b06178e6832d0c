"""Writing to a terminal or a pipe, whatever its encoding and however soon it closes."""

import errno
import os
import re
import sys
from contextlib import AbstractContextManager, suppress
from typing import TextIO

from numba.core import event

from dashboard.commands.command import CommandError

# Names come from users' files, and a terminal would obey an escape sequence in one.
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_READER_LEFT = (errno.EPIPE, errno.EINVAL)  # Windows reports the second


def show(text: str) -> None:
    """Print a result. A reader that has seen enough, such as `head`, is not an error."""
    try:
        _write(text, sys.stdout)
    except OSError as error:
        # Otherwise Python tries the unwritten part again at exit, and prints that failure.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if error.errno not in _READER_LEFT:
            raise CommandError(f"cannot write the output: {error.strerror}") from None


def tell(text: str) -> None:
    """Print a message on stderr, apart from the results."""
    with suppress(OSError):
        _write(text, sys.stderr)


def announcing_compilation() -> AbstractContextManager[object]:
    """Say so, once, if numba compiles. Loading kernels from the disk cache is silent."""
    listening: AbstractContextManager[object] = event.install_listener("numba:compile", _Notice())
    return listening


class _Notice(event.Listener):
    is_given = False

    def on_start(self, _: event.Event) -> None:
        if not self.is_given:
            self.is_given = True
            tell("Compiling the solvers, which can take a minute or two. Later runs skip this.")

    def on_end(self, _: event.Event) -> None:
        """Numba requires both hooks."""


def _write(text: str, stream: TextIO | None) -> None:
    if stream is None:
        return
    encoding = stream.encoding or "utf-8"
    printable = _CONTROL_CHARACTERS.sub(" ", text).encode(encoding, "replace").decode(encoding)
    print(printable, file=stream, flush=True)
