"""Record a test vector from your own function, to check a port of SCGA on that run.

Call record() from your own script, with the repository's root on its path:

    from conformance.record import record

    result = record(misfit, "mine.txt", region=[(-5, 5), (0, 3)], seed=1)

Or use this command, which imports the file or module, with its folder first on the path:

    python3 conformance/record.py model.py:misfit --region "(-5, 5), (0, 3)" --out mine.txt

The port never needs the function, because the test vector holds its values:

    python3 conformance/check.py --vectors mine.txt ./my-port

With --explain in place of --out, no file is written, and what scga.py did in one
generation of that run is printed.
"""

import argparse
import ast
import dataclasses
import functools
import importlib.util
import math
import os
import sys
import tempfile
import traceback
import uuid
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Optional, Union

if __name__ == "__main__":
    sys.path[0] = str(Path(__file__).resolve().parent.parent)

import scga
from conformance.kit import explain, operations, recording, vector_format
from conformance.kit.vector_format import Vector

__all__ = ["record"]


# ---- The function --------------------------------------------------------------------
def record(
    func: recording.Function,
    out: Union[str, "os.PathLike[str]"],
    *,
    region: Any = None,
    simplex: Any = None,
    op: Optional[str] = None,
    seed: Any = 0,
    parameters: scga.Parameters = scga.Parameters(),
    force: bool = False,
) -> scga.Result:
    """Run a search on func, save it in the file `out` as a test vector, and return its Result.

    Give a region for scga(), or a simplex for kelley_nelder_mead(). With a simplex,
    op="nelder_mead" runs nelder_mead() instead. Only force=True replaces an existing file.
    """
    path = Path(out).resolve()  # now, since func may change the current folder
    _check_writable(path, force)
    vector, result = _run(func, region, simplex, op, seed, parameters)
    values = vector.given()["values"]
    if all(f == values[0] for f in values) or all(map(math.isnan, values)):
        raise ValueError(
            f"every value of the function was {values[0]}, so wrong ports would pass this run, and"
            " it was not saved. Is the function's data missing? A main block that loads it runs"
            " only if your own script calls record()"
        )
    vector.name = "-".join(Path(out).stem.split()) or "mine"
    _save(vector, path, force)
    return result


def _check_writable(path: Path, force: bool) -> None:
    if path.exists() and not path.is_file():
        raise ValueError(f"{path} is not a regular file")
    if path.exists() and not force:
        raise FileExistsError(f"{path} exists; --force, or force=True, replaces it")
    try:
        tempfile.TemporaryFile(dir=path.parent).close()
    except OSError as error:
        raise type(error)(f"cannot write in the folder {path.parent}: {error.strerror}") from None


def _run(
    func: recording.Function, region: Any, simplex: Any, op: Optional[str], seed: Any, p: Any
) -> tuple[Vector, scga.Result]:
    """The run as a test vector, which has no name yet, and its Result."""
    op = op or ("kelley" if region is None else "scga")
    if op not in operations.RUNS:
        raise ValueError(f"op must be one of {', '.join(operations.RUNS)}, not {op!r}")
    if (region is None, simplex is None) != (op != "scga", op == "scga"):
        raise ValueError("give either a region, for scga, or a simplex, for a local search")
    if not isinstance(p, scga.Parameters):
        raise TypeError(f"parameters must be a Parameters, not {p!r}")

    # The start is read twice, so copy it: it may be an iterator, such as zip(lows, highs).
    name, given = ("region", region) if op == "scga" else ("simplex", simplex)
    rows = enumerate(scga._items(given, name))
    start = [scga._numbers(row, f"{name}[{i}]", math.inf) for i, row in rows]
    settings = {key: v for key, v in vars(p).items() if v != getattr(scga.Parameters, key)}
    about = getattr(func, "__name__", "a function") + (f", seed {seed}" if op == "scga" else "")
    draws = iter(scga._draws(seed), None)
    return recording.run_with_result("", about, op, func, start, draws, **settings)


def _save(vector: Vector, path: Path, force: bool) -> None:
    """Write a whole new file, and only then give it its name. So no failure damages any file."""
    spare = path.with_name(f"recording-{uuid.uuid4().hex[:8]}.txt")
    vector_format.create(spare, [vector], "record.py")
    try:
        if not force:
            path.touch(exist_ok=False)  # A file may have appeared during the run.
        spare.replace(path)
    except OSError as error:
        why = f"cannot save the recording as {path}: {error.strerror}. It is in {spare}"
        raise type(error)(why) from None


# ---- The command line ----------------------------------------------------------------
_USE_RECORD = (
    "If your file must run as a script, call conformance.record.record() from it, as --help shows."
)


def _literal(text: str) -> Any:
    try:
        return ast.literal_eval(text.strip())
    except (SyntaxError, ValueError, TypeError):
        why = f"cannot read {text!r}; write numbers, True, False or None, as in Python"
        raise argparse.ArgumentTypeError(why) from None


def _rows(text: str) -> Any:
    """'(0, 1), (2, 3)', with or without outer brackets. A lone pair is one row."""
    rows = _literal(f"[{text}]")
    nested = len(rows) == 1 and isinstance(rows[0], (list, tuple)) and len(rows[0]) > 0
    return rows[0] if nested and isinstance(rows[0][0], (list, tuple)) else rows


def _setting(text: str) -> tuple[str, Any]:
    name, equals, value = (part.strip() for part in text.partition("="))
    names = [field.name for field in dataclasses.fields(scga.Parameters)]
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=VALUE")
    if name not in names:
        raise argparse.ArgumentTypeError(f"unknown name {name!r}; choose from {', '.join(names)}")
    try:
        return name, getattr(scga.Parameters(**{name: _literal(value)}), name)
    except (TypeError, ValueError) as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("function", metavar="FILE.py:NAME", help="the function; MODULE:NAME also works")
    start = parser.add_mutually_exclusive_group(required=True).add_argument
    start("--region", type=_rows, help="a (low, high) pair for each variable, for scga")
    start("--simplex", type=_rows, help="n + 1 points, for a local search")
    op = "default: scga for --region, and kelley for --simplex"
    add("--op", choices=operations.RUNS, help=op)
    add("--seed", type=int, default=0, help="the seed that scga() gets; default: 0")
    setting = "set this field of scga.Parameters; may be repeated"
    add("--set", type=_setting, action="append", metavar="NAME=VALUE", help=setting)
    add("--explain", type=int, metavar="N", help="print generation N; 0 is the initial population")
    add("--out", type=Path, metavar="FILE.txt", help="the file to write the test vector to")
    add("--force", action="store_true", help="replace that file if it exists")
    return parser


def _imported(source: str) -> Any:
    """The module FILE.py or MODULE."""
    sys.argv = [source]  # It must not see our options.
    if not source.endswith(".py"):
        sys.path.insert(0, os.getcwd())
        return importlib.import_module(source)
    file = Path(source).resolve()
    sys.path.insert(0, str(file.parent))
    spec = importlib.util.spec_from_file_location(file.stem, file)
    assert spec and spec.loader
    module = importlib.util.module_from_spec(spec)
    sys.modules.setdefault(file.stem, module)
    spec.loader.exec_module(module)
    return module


class _Failed(Exception):
    """The user's function raised the cause of this, which is thus none of our refusals."""


def _function(target: str, parser: argparse.ArgumentParser) -> recording.Function:
    source, _, name = target.rpartition(":")
    if not source:
        parser.error(f"{target!r} is not FILE.py:NAME or MODULE:NAME")
    if source.endswith(".py") and not Path(source).is_file():
        parser.error(f"there is no file {source}")
    try:
        func = getattr(_imported(source), name, None)
    except (Exception, SystemExit):  # Its exit status could be 0.
        traceback.print_exc()
        sys.exit(f"record.py: importing {source} failed, so nothing was recorded. {_USE_RECORD}")
    if not callable(func):
        parser.error(f"importing {source} defines no function {name!r}. {_USE_RECORD}")

    @functools.wraps(func)
    def watched(x: list[float]) -> Any:
        try:
            return func(x)
        except (Exception, SystemExit) as error:
            raise _Failed(f"{target} failed, so nothing was recorded") from error

    return watched


def main(argv: Optional[Sequence[str]] = None) -> int:
    parser = _parser()
    options = parser.parse_args(argv)
    if options.out is None and options.explain is None:
        parser.error("give --out, to write a test vector, or --explain, to print a generation")
    if options.explain is not None and (options.region is None or options.explain < 0):
        parser.error("--explain takes a generation from 0 up, of a run of scga with --region")
    out = options.out and options.out.absolute()  # The user's code may change the current folder.
    func = _function(options.function, parser)
    run = {key: getattr(options, key) for key in ("region", "simplex", "op", "seed")}
    p = scga.Parameters(**dict(options.set or []))
    try:
        if out:
            result = record(func, out, **run, parameters=p, force=options.force)
            (vector,) = vector_format.read(out)
        else:
            vector, result = _run(func, **run, p=p)
    except (OSError, TypeError, ValueError) as error:
        parser.error(str(error))

    if out:
        print(f"{options.out}: {result.nfev} evaluations, lowest value {result.fun:g}.")
        if (longest := max(map(len, vector.inputs))) > recording.LONGEST_LINE:
            print(f"Note: the port must read a line of {longest} bytes, past the usual 50 kB.")
    if options.explain is not None:
        story = explain.Story(vector)
        if options.explain not in story.populations:
            parser.error(f"--explain: this run has generations 0 to {max(story.populations)}")
        print("\n".join(story.of(options.explain)))
    return 0


if __name__ == "__main__":
    sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    sys.exit(main())
