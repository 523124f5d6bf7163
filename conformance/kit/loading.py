"""Load the user's function for record.py, by the rule that its --help states."""

import ast
import contextlib
import importlib
import sys
import tempfile
from collections.abc import Iterator, Set
from importlib import util
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

from kit import last_resort
from kit.last_resort import KIT


class NotFound(Exception):
    """The command names nothing. An error in the user's own module is not this, and goes on up."""


def _without_main_block(file: Path) -> str:
    """The source, with __file__ for each __name__ that is tested against "__main__"."""
    source = util.decode_source(file.read_bytes())
    lines = source.encode().split(b"\n")  # The columns of a node count bytes of UTF-8.
    for test in ast.walk(ast.parse(source, file)):
        is_test = type(test).__name__ in ("Compare", "Call", "Match")
        if is_test and any(getattr(node, "value", None) == "__main__" for node in ast.walk(test)):
            for node in ast.walk(getattr(test, "subject", test)):
                if isinstance(node, ast.Name) and node.id == "__name__":
                    line, at = lines[node.lineno - 1], node.col_offset
                    if line.startswith(b"__name__", at):  # An f-string's columns can be wrong.
                        lines[node.lineno - 1] = line[:at] + b"__file__" + line[at + 8 :]
    return b"\n".join(lines).decode()


def _set_aside(folder: Path, at_start: Set[str]) -> None:
    """Take from sys.modules what is ours, and what would hide a module in this folder."""
    names = {"kit", "reference", "scga"}
    for name in sys.modules.keys() - at_start:
        if "." not in name and getattr(PathFinder.find_spec(name, [str(folder)]), "origin", None):
            names.add(name)
    for name in [name for name in sys.modules if name.partition(".")[0] in names]:
        del sys.modules[name]
    main_file = getattr(sys.modules["__main__"], "__file__", None) or ""
    if Path(main_file).resolve() == KIT / "record.py":
        sys.modules["__main__"] = ModuleType("__main__")  # or a spawned worker would run record.py


@contextlib.contextmanager
def _their_python(source: str, folder: Path, at_start: Set[str]) -> Iterator[None]:
    path, argv, modules = sys.path, sys.argv, dict(sys.modules)
    with tempfile.TemporaryDirectory() as stubs:
        for name in ("scga", "testfunctions", "paper_tables", "reference"):
            # A stub would hide a folder of data, and "reference" is a common name for one.
            if name != "reference" or name == source or not (folder / name).is_dir():
                last_resort.write_stub(Path(stubs, f"{name}.py"))
        _set_aside(folder, at_start)
        # Python put the kit's folder first, and we put the clone before that. The rest are theirs.
        places = [Path(entry).resolve() for entry in path]
        added = places.index(KIT) + 1 if KIT in places else 0
        theirs = [p for i, p in enumerate(path) if i >= added or places[i] not in (KIT, KIT.parent)]
        sys.path, sys.argv = [str(folder), *theirs, stubs], [source]
        sys.meta_path.append(last_resort)
        try:
            yield
        finally:
            sys.meta_path.remove(last_resort)
            sys.path, sys.argv = path, argv
            sys.modules.update(modules)


def _run_file(file: Path) -> ModuleType:
    """Run it as the real __main__, which is what pickle, joblib and multiprocessing look for."""
    module = ModuleType("__main__")
    vars(module).update(__file__=str(file), __cached__=None)
    sys.modules.update(dict.fromkeys(["__main__", "__mp_main__"], module))
    exec(compile(_without_main_block(file), file, "exec"), vars(module))
    for name in {file.stem, file.resolve().stem} - sys.modules.keys():
        spec = None if "." in name else util.find_spec(name)
        if spec and spec.origin and Path(spec.origin).resolve() == file.resolve():
            sys.modules[name] = module  # A later import of the file gets this same copy.
    return module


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
        try:
            file = Path(source).absolute()
            module = _run_file(file) if is_file else importlib.import_module(source)
        except ModuleNotFoundError as error:
            if is_file or not f"{source}.".startswith(f"{error.name}."):  # The model imports it.
                raise
            raise NotFound(str(error)) from None
        if not callable(vars(module).get(name)):
            raise NotFound(f"{source} has no function {name!r}")
        yield vars(module)[name]
