"""Watch the steps of scga.py at work: what each was given, what it drew and what it returned."""

import sys
from types import FrameType
from typing import Any, Callable


class Call:
    def __init__(self, name: str, arguments: list[Any]) -> None:
        self.name, self.arguments = name, arguments
        self.result: Any = None  # and still None if the run ended inside it
        self.inner: list[Call] = []

    def of(self, name: str) -> list["Call"]:
        """The calls of this function that were made within this one, at any depth."""
        return [c for call in self.inner for c in ([call] if call.name == name else call.of(name))]


def watch(action: Callable[[], Any], names: list[str]) -> Call:
    """Do this, and return the tree of its calls to the functions of scga.py with these names."""
    stack, previous = [Call("", [])], sys.getprofile()

    def note(frame: FrameType, event: str, result: Any) -> None:
        code = frame.f_code
        if code.co_name in names and frame.f_globals["__name__"] == "scga":
            if event == "call":
                given = [frame.f_locals[name] for name in code.co_varnames[: code.co_argcount]]
                stack.append(Call(code.co_name, given))
                stack[-2].inner.append(stack[-1])
            elif event == "return":  # a list is copied, since its caller may change it
                stack.pop().result = result[:] if isinstance(result, list) else result

    sys.setprofile(note)
    try:
        stack[0].result = action()
    finally:
        sys.setprofile(previous)
    return stack[0]
