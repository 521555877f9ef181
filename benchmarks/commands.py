"""Whole processes beside a bare ``import sympy``: python -m benchmarks.commands [EVERY]

It runs the ``adomian`` that is installed beside this Python on every EVERY-th problem of the catalogue.
"""

import statistics
import subprocess
import sys
import time
from pathlib import Path

COMMAND = str(Path(sys.executable).with_name("adomian"))
CATALOGUE = Path(__file__).parent.parent / "problems"


def seconds(*words: str) -> float:
    start = time.perf_counter()
    subprocess.run(words, capture_output=True, check=False)
    return time.perf_counter() - start


def main(every: int = 4) -> None:
    times: dict[str, list[float]] = {}
    for path in sorted(CATALOGUE.glob("*/*.adm"))[::every]:
        command = "fourier" if path.parent.name == "fourier" else "solve"
        runs = {
            "import sympy": (sys.executable, "-c", "import sympy"),
            "--help": (COMMAND, "--help"),
            "a syntax error": (COMMAND, "solve", "u_t = ("),
            "a catalogue problem": (COMMAND, command, str(path)),
        }
        for label, words in runs.items():
            times.setdefault(label, []).append(seconds(*words))
    baseline = statistics.median(times["import sympy"])
    print(f"{'run':21}{'median s':>9}{'slowest s':>11}{'median / import':>17}")
    for label, taken in times.items():
        median = statistics.median(taken)
        print(f"{label:21}{median:>9.2f}{max(taken):>11.2f}{median / baseline:>17.2f}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
