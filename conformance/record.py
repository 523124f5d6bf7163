"""Record a test vector from your own function, to check a port of SCGA on that run.

    python conformance/record.py model.py:misfit --region "(-5, 5), (0, 3)" --out mine.txt
    python conformance/check.py --vectors mine.txt ./my-port

The function takes a list of floats and returns a number. The port never needs the
function, because the test vector holds its values.

FILE.py runs as `python FILE.py` would run it, but without its main block, and MODULE
is imported. There is one exception: a module that imports the file after it has
loaded gets that same copy. A module inside a package is best given as pkg.model:f.
If your Python has no scga or testfunctions, this repository supplies them.

With --explain in place of --out, no file is written, and what scga.py did in one
generation of that run is printed:

    python conformance/record.py model.py:misfit --region "(-5, 5), (0, 3)" --explain 3
"""

# ruff: noqa: E402
import sys

_AT_START = frozenset(sys.modules)  # The user's own python would have these too, but not the rest.

import argparse
import ast
import math
import traceback
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Optional

from kit import explain, loading, recording, shapes, streams, vector_format

_EXITED = (
    "record.py: your code called sys.exit(), so nothing was recorded. If it did so as it loaded,"
    ' put that call under `if __name__ == "__main__":`.'
)


def _literal(text: str) -> Any:
    try:
        return ast.literal_eval(text.strip())
    except (SyntaxError, ValueError, TypeError):
        raise argparse.ArgumentTypeError(f"cannot read {text!r} as Python numbers") from None


def _rows(text: str) -> Any:
    """'(0, 1), (2, 3)', with or without outer brackets. A lone pair is one row."""
    rows = _literal(f"[{text}]")
    nested = len(rows) == 1 and isinstance(rows[0], (list, tuple)) and len(rows[0]) > 0
    return rows[0] if nested and isinstance(rows[0][0], (list, tuple)) else rows


def _setting(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=VALUE")
    return name.strip(), _literal(value)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("function", metavar="FILE.py:NAME", help="the function; MODULE:NAME also works")
    start = parser.add_mutually_exclusive_group(required=True).add_argument
    start("--region", type=_rows, help="a (low, high) pair for each variable, for scga")
    start("--simplex", type=_rows, help="n + 1 points, for a local search")
    add("--op", choices=shapes.RUNS, help="default: scga for --region, and kelley for --simplex")
    add("--seed", type=int, default=0, help="the seed that scga() gets; default: 0")
    setting = "set this field of scga.Parameters; may be repeated"
    add("--set", type=_setting, action="append", metavar="NAME=VALUE", help=setting)
    add("--explain", type=int, metavar="N", help="print generation N; 0 is the initial population")
    add("--out", type=Path, metavar="FILE.txt", help="the file to write the test vector to")
    add("--force", action="store_true", help="replace that file if it exists")
    return parser


def _write(vector: vector_format.Vector, out: Path, folder: Path) -> None:
    # The vector quotes file names, which can hold bytes that are not UTF-8.
    text = vector_format.write([vector], "record.py")
    (folder / out).write_bytes(text.encode(errors="backslashreplace"))
    best, counts = vector.expected[-2:]
    print(f"{out}: {counts.numbers[0]:.0f} evaluations, lowest value {best.numbers[-1]:g}.")
    longest = max(map(len, vector.inputs))
    if longest > recording.LONGEST_LINE:
        print(f"Note: the port must read a line of {longest} bytes, past the usual 50 kB.")


@streams.safe()
def main(argv: Optional[Sequence[str]] = None) -> int:
    parser = _parser()
    options = parser.parse_args(argv)
    start = options.simplex if options.region is None else options.region
    op = options.op or ("kelley" if options.region is None else "scga")
    settings = {name: value for name, value in options.set or [] if value is not None}
    if (op == "scga") != (options.region is not None):
        parser.error("scga takes --region, and the local searches take --simplex")
    if options.out is None and options.explain is None:
        parser.error("give --out, to write a vector, or --explain, to print a generation")
    if options.explain is not None and (op != "scga" or options.explain < 0):
        parser.error("--explain takes a generation from 0 up, of a run of scga with --region")
    if options.out and (options.out.is_dir() or not options.out.parent.is_dir()):
        parser.error(f"--out must name a file in a folder that exists, not {options.out}")
    if options.out and options.out.exists() and not options.force:
        parser.error(f"{options.out} exists; --force replaces it")
    try:  # A run that ends at once refuses bad arguments, so func's errors keep their traceback.
        recording.run("", "", op, lambda _: -math.inf, start, recording.draws_from(0), **settings)
    except (TypeError, ValueError) as error:
        parser.error(str(error))

    name = "-".join(options.out.stem.split()) if options.out else ""
    about = f"{Path(options.function).name}, seed {options.seed}"
    source = recording.draws_from(options.seed)
    folder = Path.cwd()  # The user's code may leave it.
    try:
        with loading.function(options.function, _AT_START) as func:
            vector = recording.run(name or "mine", about, op, func, start, source, **settings)
    except loading.NotFound as error:
        parser.error(str(error))
    except SystemExit:  # Its status could be 0.
        traceback.print_exc()
        sys.exit(_EXITED)
    if options.out:
        try:
            _write(vector, options.out, folder)
        except OSError as error:
            parser.error(str(error))
    if options.explain is not None:
        story = explain.Story(vector)
        if options.explain not in story.populations:
            parser.error(f"--explain: this run has generations 0 to {max(story.populations)}")
        print("\n".join(story.of(options.explain)))
    return 0


if __name__ == "__main__":
    sys.exit(main())
