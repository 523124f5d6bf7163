"""Measure level 3: how often it fails the reference, and which faults it can see."""

import argparse
import dataclasses
import multiprocessing
from typing import Optional

import faults
import generate
import significance
import vector_format


def _fails(task: tuple[Optional[str], range]) -> int:
    """How many of these checks a variant (None: the reference) fails, each on its own seeds."""
    name, checks = task
    vectors = vector_format.read(vector_format.FOLDER / "samples.txt")
    failures = 0
    with faults.replaced(faults.FAULTS[name].source() if name else faults.SOURCE):
        for check in checks:
            for v in vectors:
                inputs = [text for text in v.inputs if not text.startswith("seed")]
                fresh = dataclasses.replace(v, inputs=[*inputs, f"seed {2_000_000 + 1000 * check}"])
                if significance.differences(fresh, generate.answer(fresh.request())):
                    failures += 1
                    break
    return failures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reference", type=int, default=300, help="checks of the reference")
    parser.add_argument("--faults", type=int, default=3, help="checks of each wrong variant")
    options = parser.parse_args()
    with multiprocessing.Pool() as pool:
        tasks = [(None, range(k, options.reference, 10)) for k in range(10)]
        alarms = sum(pool.map(_fails, tasks, 1))
        print(f"The reference failed {alarms} of {options.reference} checks.", flush=True)
        caught = pool.map(_fails, [(name, range(options.faults)) for name in faults.FAULTS], 1)
    print("\n| Caught | Variants | Which |\n|---|---|---|")
    for count in sorted(set(caught), reverse=True):
        names = [name for name, times in zip(faults.FAULTS, caught) if times == count]
        print(f"| {count} of {options.faults} | {len(names)} | {'; '.join(names)} |")


if __name__ == "__main__":
    main()
