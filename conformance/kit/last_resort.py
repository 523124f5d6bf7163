"""Supply a module of this repository to a model whose own Python has none of that name."""

import sys
from importlib import util
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from typing import Any, Optional

KIT = Path(__file__).resolve().parents[1]


def find_spec(name: str, path: Any = None, target: Any = None) -> Optional[ModuleSpec]:
    """With this function, this module serves as the last finder of sys.meta_path."""
    ours = PathFinder.find_spec(name, [str(KIT), str(KIT.parent)]) if path is None else None
    if ours and ours.origin and KIT in Path(ours.origin).parents:
        print(f"Note: you have no module {name}, so the kit's is used.", file=sys.stderr)
    return ours


def write_stub(file: Path) -> None:
    """Worker processes inherit sys.path but no finder, so they need a file of that name there.

    The stub is a copy of this file, followed by the call that replaces it when it is imported.
    """
    call = f"KIT = Path({str(KIT)!a})\n_replace(Path(__file__))\n"
    file.write_bytes(Path(__file__).read_bytes() + call.encode())


def _replace(stub: Path) -> None:
    """Load the user's module of this name, even from later in sys.path, or else load ours."""
    del sys.modules[stub.stem]
    path, sys.path = sys.path, [entry for entry in sys.path if entry != str(stub.parent)]
    spec, sys.path = util.find_spec(stub.stem), path
    if spec and spec.origin is None:  # A folder of data, or this clone, is not the user's module.
        folders = [Path(place).resolve() for place in spec.submodule_search_locations or []]
        spec = spec if any(f != KIT.parent and any(f.rglob("*.py")) for f in folders) else None
    spec = spec or find_spec(stub.stem)
    assert spec is not None
    module = sys.modules[stub.stem] = util.module_from_spec(spec)
    if spec.loader:
        spec.loader.exec_module(module)
