"""Load the user's function for record.py, as their own python would and not as the kit's does.

The kit's folders are on sys.path, and what it has imported is in sys.modules. Either could take the
place of a file of the user's that has the same name, so both are set aside while their code runs.
"""

import contextlib
import importlib
import sys
from collections.abc import Iterator, Set
from importlib import util
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any, Optional

_KIT = Path(__file__).resolve().parents[1]
_CLONE = _KIT.parent
_OUR_MODULES = {"kit", "reference", "scga"}
_NAMELESS = "<script>"  # for a file that `import` cannot stand for


class NotFound(Exception):
    """The command names nothing. An error in the user's own module is not this, and goes on up."""


class _LastResort:
    """Finds a module of this repository, such as testfunctions, if the user's python has none."""

    @staticmethod
    def find_spec(name: str, path: Any = None, target: Any = None) -> Optional[ModuleSpec]:
        if path is not None:
            return None
        spec = PathFinder.find_spec(name, [str(_KIT)])
        if spec:
            print(f"Note: you have no module {name}, so the kit's is used.", file=sys.stderr)
        return spec or PathFinder.find_spec(name, [str(_CLONE)])


def _is_in(folder: Path, name: str) -> bool:
    spec = PathFinder.find_spec(name, [str(folder)])
    return spec is not None and spec.origin is not None


def _set_aside(folder: Path, at_start: Set[str]) -> dict[str, ModuleType]:
    """Take from sys.modules what is ours, and what would hide a module in this folder."""
    since = {name for name in sys.modules if "." not in name} - at_start
    names = _OUR_MODULES | {name for name in since if _is_in(folder, name)}
    taken = {n: sys.modules.pop(n) for n in list(sys.modules) if n.partition(".")[0] in names}
    # A process that multiprocessing spawns runs the main script first. Give it this file instead.
    main = sys.modules["__main__"]
    if Path(getattr(main, "__file__", None) or "").resolve() == _KIT / "record.py":
        taken["__main__"], sys.modules["__main__"] = main, ModuleType("__main__")
        sys.modules["__main__"].__file__ = __file__
    return taken


@contextlib.contextmanager
def _their_python(source: str, folder: Path, at_start: Set[str]) -> Iterator[None]:
    path, argv, taken = sys.path[:], sys.argv, _set_aside(folder, at_start)
    sys.path[:] = [str(folder), *(p for p in path if Path(p).resolve() not in (_KIT, _CLONE))]
    sys.argv = [source]
    sys.meta_path.append(_LastResort)
    try:
        yield
    finally:
        sys.meta_path.remove(_LastResort)
        sys.path[:], sys.argv = path, argv
        sys.modules.update(taken)


def _run(file: Path, name: str) -> ModuleType:
    """The module stays in sys.modules, where pickle looks for its classes."""
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(file)
    try:
        exec(compile(file.read_bytes(), file, "exec"), vars(module))
    except BaseException:
        sys.modules.pop(name, None)
        raise
    return module


def _from_file(file: Path) -> ModuleType:
    name = file.stem
    spec = None if "." in name or name in sys.modules else util.find_spec(name)
    if spec and spec.origin and Path(spec.origin).resolve() == file.resolve():
        try:
            return _run(file, name)
        except (ImportError, AttributeError) as error:
            # A script may import a module that imports from it, though a module may not.
            if f"module {name!r}" not in str(error) and f"from {name!r}" not in str(error):
                raise
    return _run(file, _NAMELESS)


def _from_name(name: str) -> ModuleType:
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        if not f"{name}.".startswith(f"{error.name}."):  # It is one that the module imports.
            raise
        raise NotFound(str(error)) from None


@contextlib.contextmanager
def function(target: str, at_start: Set[str]) -> Iterator[Any]:
    """The function that FILE.py:NAME or MODULE:NAME stands for, to be called within this block.

    at_start names the modules that Python had loaded before the kit's first import.
    """
    source, _, name = target.rpartition(":")
    if not source:
        raise NotFound(f"{target!r} is not FILE.py:NAME or MODULE:NAME")
    is_file = source.endswith(".py")
    if is_file and not Path(source).is_file():
        raise NotFound(f"there is no file {source}")
    with _their_python(source, Path(source).resolve().parent if is_file else Path.cwd(), at_start):
        module = _from_file(Path(source).absolute()) if is_file else _from_name(source)
        if not callable(vars(module).get(name)):
            raise NotFound(f"{source} has no function {name!r}")
        yield vars(module)[name]


if __name__ == "__mp_main__":  # See _set_aside.
    sys.meta_path.append(_LastResort)
