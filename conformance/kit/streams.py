"""Standard output and standard error, on hosts where printing to them could fail."""

import contextlib
import io
import os
import sys
from collections.abc import Iterator
from typing import Optional


@contextlib.contextmanager
def safe() -> Iterator[None]:
    """Escape what the output cannot encode, and drop the notes if there is no standard error.

    Afterwards the caller's streams are as they were.
    """
    with contextlib.ExitStack() as afterwards:
        if not _has_stderr():
            nowhere = afterwards.enter_context(open(os.devnull, "w", errors="replace"))
            afterwards.enter_context(contextlib.redirect_stderr(nowhere))
        if isinstance(sys.stdout, io.TextIOWrapper):
            afterwards.callback(_set_errors, sys.stdout, sys.stdout.errors)
            _set_errors(sys.stdout, "backslashreplace")
        yield


def _has_stderr() -> bool:
    # After 2>&- it is None, which print() takes for standard output. Or, if Python was started by
    # a shell script such as pyenv's, it is that script, open only for reading.
    try:
        if sys.stderr is sys.__stderr__:
            os.write(2, b"")
    except OSError:
        return False
    return sys.stderr is not None


def _set_errors(stream: io.TextIOWrapper, errors: Optional[str]) -> None:
    # This flushes first, and if that fails, the next flush will say so. The ValueError is for a
    # stream that has since been closed or detached, as by the module that record.py loads.
    with contextlib.suppress(OSError, ValueError):
        stream.reconfigure(errors=errors)
