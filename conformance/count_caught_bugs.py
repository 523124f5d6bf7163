"""For maintainers: measure which seeded bugs level 3, --batched and --fresh catch."""

import argparse
import dataclasses
import multiprocessing
import sys
from functools import partial
from pathlib import Path
from typing import Optional

if __name__ == "__main__":
    sys.path[0] = str(Path(__file__).resolve().parent.parent)

from conformance.kit import fresh, recording, significance, vector_format
from conformance.kit.operations import ORDERED, RUNS
from conformance.maintain.ports import seeded_bugs

_BUGS = {name: bug for kind in seeded_bugs.KINDS for name, bug in kind.items()}


def _fails(task: tuple[Optional[str], range]) -> int:
    """How many of these checks a seeded bug (None: the reference) fails, each on its own seeds."""
    name, checks = task
    vectors = vector_format.read(vector_format.FOLDER / "samples.txt")
    failures = 0
    with seeded_bugs.replaced(seeded_bugs.STEP_BUGS[name].source() if name else seeded_bugs.SOURCE):
        for check in checks:
            for v in vectors:
                inputs = [text for text in v.inputs if not text.startswith("seed")]
                other = dataclasses.replace(v, inputs=[*inputs, f"seed {2_000_000 + 1000 * check}"])
                if significance.differences(other, recording.answer(other.request())):
                    failures += 1
                    break
    return failures


def _exactly() -> None:
    """The checks that need no statistics. Levels 1 and 2 catch every seeded bug: see the audit."""
    stored = vector_format.read(vector_format.FOLDER, vector_format.BATCHED)
    checks = {
        "--batched --op batched": [v for v in stored if v.op == "batched"],
        "--batched, levels 1 and 2": [v for v in stored if v.level < 3 and v.op not in ORDERED],
        "--fresh 50 --seed 0": [fresh.vector(0, k, RUNS) for k in range(1, 51)],
    }
    sources = [bug.source() for bug in _BUGS.values()]
    print("| Check | Steps | Rules | Comparisons | Extremes | Missed |")
    print("|---" * 6 + "|")
    for title, vectors in checks.items():
        with multiprocessing.Pool() as pool:
            hits = pool.map(partial(seeded_bugs.first_mismatch, vectors=vectors), sources)
        missed = [name for name, hit in zip(_BUGS, hits) if not hit]
        shares = [f"{len(set(kind) - set(missed))} of {len(kind)}" for kind in seeded_bugs.KINDS]
        print(f"| `{title}` | {' | '.join(shares)} | {'; '.join(missed)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reference", type=int, default=300, help="checks of the reference")
    parser.add_argument("--bugs", type=int, default=3, help="checks of each seeded bug")
    parser.add_argument("--exact", action="store_true", help="--batched and --fresh, not level 3")
    options = parser.parse_args()
    if options.exact:
        _exactly()
        return
    with multiprocessing.Pool() as pool:
        tasks = [(None, range(k, options.reference, 10)) for k in range(10)]
        alarms = sum(pool.map(_fails, tasks, 1))
        print(f"The reference failed {alarms} of {options.reference} checks.", flush=True)
        caught = pool.map(
            _fails, [(name, range(options.bugs)) for name in seeded_bugs.STEP_BUGS], 1
        )
    print("\n| Caught | Seeded bugs | Which |\n|---|---|---|")
    for count in sorted(set(caught), reverse=True):
        names = [name for name, times in zip(seeded_bugs.STEP_BUGS, caught) if times == count]
        print(f"| {count} of {options.bugs} | {len(names)} | {'; '.join(names)} |")


if __name__ == "__main__":
    main()
