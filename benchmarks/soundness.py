"""Decide generated cases whose truth is known, and print the share decided for each class.

Run from the top of the project:  python -m benchmarks.soundness [COUNT]
"""

import sys
import time
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor

import fsle
from tests.generated import CLASSES, case, result_for


def outcome(number: int) -> tuple[str, str, float]:
    kind = list(CLASSES)[number % len(CLASSES)]
    f, rises = case(kind, number)
    start = time.perf_counter()
    result = result_for(f)
    seconds = time.perf_counter() - start
    if result.status == "undecided":
        return kind, "undecided", seconds
    try:
        fsle.from_json(result.to_json()).verify()
    except fsle.FsleError:
        return kind, "not verified", seconds
    return kind, "right" if (result.status == "solved") == rises else "wrong", seconds


def main(count: int) -> int:
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    times = defaultdict(list)
    with ProcessPoolExecutor() as pool:
        for number, (kind, word, seconds) in enumerate(
            pool.map(outcome, range(count), chunksize=7)
        ):
            counts[kind][word] += 1
            times[kind].append(seconds)
            if word != "right":
                print(f"case {number} ({kind}): {word}", file=sys.stderr, flush=True)
    print(
        "| Class | Cases | Decided | Wrong | Not verified | Median | Slowest |\n" + "|---" * 7 + "|"
    )
    for kind, found in counts.items():
        total, spent = found.total(), sorted(times[kind])
        print(
            f"| {kind} | {total} | {1 - found['undecided'] / total:.1%} | {found['wrong']} "
            f"| {found['not verified']} | {spent[total // 2]:.2f} s | {spent[-1]:.1f} s |"
        )
    return int(any(found["wrong"] or found["not verified"] for found in counts.values()))


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 10_000))
