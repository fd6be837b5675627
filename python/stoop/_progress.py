"""One line that tells how far a long call has come."""

import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_PATIENCE = 0.5
_INTERVAL = 0.2
_BAR = 20


def _clock(seconds: float) -> str:
    return f"{int(seconds) // 60}:{int(seconds) % 60:02}"


@contextmanager
def showing(wanted: bool | None) -> Iterator[Callable[[str, float | None], None]]:
    """Give a function that takes a stage and the share of the work that is done.

    With `None` the line is shown in a terminal and in a notebook. It goes when the call ends.
    """
    in_notebook = "ipykernel" in sys.modules or "google.colab" in sys.modules
    # A notebook paints standard error as a fault.
    stream = sys.stdout if in_notebook else sys.stderr
    if wanted is None:
        wanted = in_notebook or (stream is not None and stream.isatty())
    started = time.monotonic()
    due, width = started + _PATIENCE, 0

    def show(stage: str, share: float | None) -> None:
        nonlocal due, width
        if not wanted or (now := time.monotonic()) < due:
            return
        line = f"{stage or 'working'}: {_clock(now - started)}"
        if share:
            left = _clock((now - started) * (1 - share) / share)
            line = f"{stage}: [{'#' * int(share * _BAR):{_BAR}}] {share:.0%}, {left} left"
        line = line[: shutil.get_terminal_size().columns - 1]
        print(f"\r{line:{width}}", end="", file=stream, flush=True)
        due, width = now + _INTERVAL, len(line)

    try:
        yield show
    finally:
        if width:
            print(f"\r{'':{width}}\r", end="", file=stream, flush=True)
