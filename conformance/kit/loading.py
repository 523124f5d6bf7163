"""Load the user's function for record.py, as their own python would and not as the kit's does.

The kit's folders are on sys.path, and what it has imported is in sys.modules. Either could take the
place of a file of the user's that has the same name, so both are set aside while their code runs.
A standard module that the kit has imported gives way only to a file beside theirs, and not to one
in a folder that their code adds to sys.path.
"""

import builtins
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


def _is_code(spec: Optional[ModuleSpec]) -> bool:
    """Any folder can be imported. One of data, or this clone, is still no module of the user's."""
    if spec is None or spec.origin is not None:
        return spec is not None
    folders = [Path(place) for place in spec.submodule_search_locations or []]
    return any(folder.resolve() != _CLONE and any(folder.rglob("*.py")) for folder in folders)


class _LastResort:
    """Finds a module of this repository, such as testfunctions, if the user's python has none."""

    @staticmethod
    def find_spec(name: str, path: Any = None, target: Any = None) -> Optional[ModuleSpec]:
        ours = PathFinder.find_spec(name, [str(_KIT), str(_CLONE)]) if path is None else None
        if ours is None:
            return None
        others = [f for f in sys.meta_path if f is not _LastResort and hasattr(f, "find_spec")]
        if any(_is_code(finder.find_spec(name, None)) for finder in others):
            return None
        if ours.origin and _KIT in Path(ours.origin).parents:
            print(f"Note: you have no module {name}, so the kit's is used.", file=sys.stderr)
        return ours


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
    # Python put the kit's folder first, and we put the clone before that. The rest are theirs.
    places = [Path(entry).resolve() for entry in path]
    added = places.index(_KIT) + 1 if _KIT in places else 0
    theirs = [p for i, p in enumerate(path) if i >= added or places[i] not in (_KIT, _CLONE)]
    sys.path[:] = [str(folder), *theirs]
    sys.argv = [source]
    sys.meta_path.insert(0, _LastResort)
    try:
        yield
    finally:
        sys.meta_path.remove(_LastResort)
        sys.path[:], sys.argv = path, argv
        sys.modules.update(taken)


@contextlib.contextmanager
def _as_a_script(module: ModuleType) -> Iterator[None]:
    """While a script loads, a helper's import statement gets a second copy, not a half-made one.

    That copy then has the name, so the first goes on under another, as __main__ would.
    """
    plain = builtins.__import__

    def importing(
        name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> ModuleType:
        # pickle imports it too, and must get this copy. It passes no globals, or a list.
        by_statement = globals is not None and not isinstance(fromlist, list) and level == 0
        if by_statement and sys.modules.get(name) is module:
            sys.modules[_NAMELESS], module.__name__ = sys.modules.pop(name), _NAMELESS
        return plain(name, globals, locals, fromlist, level)

    vars(builtins)["__import__"] = importing
    try:
        yield
    finally:
        if builtins.__import__ is importing:  # or else the script has put in its own
            builtins.__import__ = plain


def _from_file(file: Path) -> ModuleType:
    """It goes by the name that `import` would give it, so that pickle can find its classes."""
    spec = None if "." in file.stem or file.stem in sys.modules else util.find_spec(file.stem)
    is_importable = spec and spec.origin and Path(spec.origin).resolve() == file.resolve()
    name = file.stem if is_importable else _NAMELESS
    module = sys.modules[name] = ModuleType(name)
    vars(module).update(__file__=str(file), __cached__=None)
    with _as_a_script(module):
        exec(compile(file.read_bytes(), file, "exec"), vars(module))
    return module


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
    sys.meta_path.insert(0, _LastResort)
