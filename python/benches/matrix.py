"""Times a matrix over an hour from Python and from the command line, and accessibility by size.

python python/benches/matrix.py NETWORK POINTS.csv 2019-05-13T14:00
"""

import resource
import statistics
import subprocess
import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pandas as pd

import stoop

ROUNDS = 5


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def main(folder: str, file: str, depart: str) -> None:
    warnings.simplefilter("ignore", stoop.StoopWarning)
    points = pd.read_csv(file)
    network = stoop.Network.open(folder)
    # This comes first, because the peak of memory only ever grows.
    for copies in (1, 10):
        origins = pd.concat([points] * copies).assign(id=range(copies * len(points)))
        count = partial(network.accessibility, opportunities="jobs", depart=depart, window="1h")
        spent = seconds(partial(count, origins, points))
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(f"accessibility of {len(origins):,} origins: {spent:.2f} s, peak {peak:.0f} MB")

    def from_python() -> None:
        stoop.Network.open(folder).travel_time_matrix(pd.read_csv(file), depart=depart, window="1h")

    def from_program() -> None:
        program = str(Path(sys.executable).with_name("stoop"))
        flags = ["--origins", file, "--depart", depart, "--window", "1h"]
        silent = subprocess.DEVNULL
        subprocess.run(
            [program, "matrix", folder, *flags], stdout=silent, stderr=silent, check=True
        )

    rounds = [(seconds(from_python), seconds(from_program)) for _ in range(ROUNDS)]
    ours, theirs = (statistics.median(times) for times in zip(*rounds, strict=True))
    print(f"matrix: {ours:.2f} s from Python, {theirs:.2f} s from the program: {ours / theirs:.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
