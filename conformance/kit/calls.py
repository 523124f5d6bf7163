"""Watch the steps of scga.py at work: what each was given, and what it returned."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any
from unittest import mock

import scga


@dataclass
class Call:
    name: str
    arguments: tuple[Any, ...]
    result: Any = None  # and still None if the run ended inside it
    inner: list["Call"] = field(default_factory=list)

    def of(self, name: str) -> list["Call"]:
        """The calls of this function that were made within this one, at any depth."""
        return [c for call in self.inner for c in ([call] if call.name == name else call.of(name))]


@contextlib.contextmanager
def watched(*names: str) -> Iterator[Call]:
    """Yields the root of a tree, which gains every call of these functions."""
    stack = [Call("", ())]

    def watching(name: str, step: Any) -> Any:
        def wrapper(*arguments: Any) -> Any:
            call = Call(name, arguments)
            stack[-1].inner.append(call)
            stack.append(call)
            try:
                result = step(*arguments)
            finally:
                stack.pop()
            call.result = result[:] if isinstance(result, list) else result  # as it is now
            return result

        return wrapper

    with contextlib.ExitStack() as patches:
        for name in names:
            patches.enter_context(
                mock.patch(f"scga.{name}", watching(name, attrgetter(name)(scga)))
            )
        yield stack[0]
