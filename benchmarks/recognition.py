"""The share of manufactured problems that are recognised: python -m benchmarks.recognition [COUNT [FIRST]]"""

import statistics
import sys
import time
from collections import defaultdict

from sympy import Integral

from adomian import AdomianError, solve
from benchmarks.manufactured import agrees, manufacture


def outcome(seed: int) -> tuple[str, str, float]:
    problem = manufacture(seed)
    start = time.process_time()
    try:
        found = solve(*problem.statements).solution
    except AdomianError:
        found = None
    seconds = time.process_time() - start
    verdict = (
        "missed" if found is None or found.has(Integral) else "found" if agrees(found, problem) else "WRONG"
    )
    if verdict != "found":
        print(f"{verdict} {seed}: {problem.solution} from {problem.statements[0].lhs}", flush=True)
    return problem.family, verdict, seconds


def main(count: int = 500, first: int = 0) -> int:
    results = [outcome(seed) for seed in range(first, first + count)]
    groups = defaultdict(list)
    for family, verdict, seconds in results:
        groups[family].append((verdict, seconds))
    groups["all"] = [result[1:] for result in results]
    print(f"{'family':22}{'found':>10}{'share':>8}{'wrong':>7}{'median s':>10}{'slowest s':>11}")
    for family, rows in groups.items():
        verdicts, times = zip(*rows, strict=True)
        found = verdicts.count("found")
        print(
            f"{family:22}{f'{found}/{len(rows)}':>10}{found / len(rows):>8.1%}{verdicts.count('WRONG'):>7}"
            f"{statistics.median(times):>10.2f}{max(times):>11.2f}"
        )
    return int(any(verdict == "WRONG" for _, verdict, _ in results))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
