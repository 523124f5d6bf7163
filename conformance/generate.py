"""For maintainers: record the test vectors from scga.py, except those of derived.txt.

Their functions use only + - * / and floor, so every platform writes the same files.
"""

import argparse
import sys
from pathlib import Path

if __name__ == "__main__":
    sys.path[0] = str(Path(__file__).resolve().parent.parent)

from conformance.kit import vector_format
from conformance.maintain.recipes import (
    batched_runs,
    comparisons,
    large_sizes,
    operators,
    parameter_ends,
    rules,
    runs,
    samples,
)

FILES = {
    "operators.txt": operators.vectors,
    "runs.txt": runs.vectors,
    "rules.txt": rules.vectors,
    "comparisons.txt": comparisons.vectors,
    "parameter-ends.txt": parameter_ends.vectors,
    "large-sizes.txt": large_sizes.vectors,
    "batched/runs.txt": batched_runs.vectors,
    "batched/parameter-ends.txt": parameter_ends.batched_vectors,
    "batched/large-sizes.txt": large_sizes.batched_vectors,
    "samples.txt": samples.vectors,
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="write nothing; exit 1 on a change")
    check = parser.parse_args().check
    status = 0
    for name, vectors in FILES.items():
        path, text = vector_format.FOLDER / name, vector_format.write(list(vectors()))
        if not check:
            path.write_bytes(text.encode())
            print(f"{name}: written, {len(text)} bytes")
        elif path.read_text(encoding="utf-8") == text:
            print(f"{name}: as committed")
        else:
            print(f"{name}: differs from what scga.py gives now")
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
