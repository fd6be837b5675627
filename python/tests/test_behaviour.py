"""Errors, the cache, threads, progress and Ctrl-C."""

import _thread
import pickle
import shutil
import signal
import subprocess
import sys
import threading

import pandas as pd
import pytest
from conftest import DEMO, MORNING, PROGRAM

import stoop


def test_errors_have_a_class_for_their_kind(network, points, tmp_path):
    def route(**options):
        return lambda: network.route("Harbour", "Airport", **{"depart": MORNING, **options})

    (tmp_path / "feed.zip").write_text("not a feed")
    for call, kind, message in [
        (route(depart="2001-01-01T08:00"), stoop.DateNotCoveredError, "2024-01-01"),
        (route(depart="noon"), stoop.InvalidArgumentError, "depart: "),
        (route(arrive=MORNING), ValueError, "not both"),
        (route(window=10), stoop.InvalidArgumentError, "window: .* with a unit"),
        (route(max_rides=-1), stoop.InvalidArgumentError, "max_rides"),
        (route(transfer_mode="bike"), stoop.NotBuiltError, "bike"),
        (route(departure=MORNING), TypeError, "'departure'.* takes depart"),
        (lambda: network.route("Atlantis", "Airport"), stoop.UnknownPlaceError, "Atlantis"),
        (lambda: network.travel_time_matrix(points, percentiles=5), ValueError, "window"),
        (lambda: stoop.Network.open(tmp_path), FileNotFoundError, "not a network"),
        (lambda: stoop.Network.build(tmp_path / "feed.zip"), stoop.BadInputError, "feed.zip"),
        (lambda: stoop.Network.build(tmp_path / "gone.zip"), OSError, "gone.zip"),
        (lambda: stoop.Network.build(**DEMO, speed=3), stoop.InvalidArgumentError, "walk_speed"),
        (lambda: stoop.Network.open(network.path, realtime=b"<html>"), ValueError, "Realtime"),
    ]:
        with pytest.raises(kind, match=message):
            call()


def test_an_ambiguous_name_has_candidates_that_can_be_asked_for(network):
    with pytest.raises(stoop.AmbiguousPlaceError) as raised:
        network.departures("Market", depart=MORNING)
    candidates = pickle.loads(pickle.dumps(raised.value)).candidates
    assert len(candidates) > 1
    board = network.departures(candidates[0], depart=MORNING)
    assert set(board["stop_name"]) == {candidates[0]["name"]}


def test_a_build_is_cached_by_content(tmp_path):
    def build(**settings):
        return stoop.Network.build(tmp_path / "gtfs.zip", shortcuts="none", **settings)

    def written():
        return {file: file.stat().st_mtime_ns for file in first.path.rglob("*")}

    shutil.copy(DEMO["gtfs"][0], tmp_path)
    first = build()
    before = written()
    (tmp_path / "gtfs.zip").touch()
    again = build(threads=1)
    assert (again.path, again.notes, written()) == (first.path, first.notes, before)
    assert build(walk_speed=3.6).path != first.path
    shutil.rmtree(first.path)
    assert build().dates == first.dates
    with (tmp_path / "gtfs.zip").open("ab") as feed:
        feed.write(b"\0")
    assert build().path != first.path


def test_a_network_can_be_sent_to_another_process(network):
    assert pickle.loads(pickle.dumps(network)).path == network.path


@pytest.fixture
def _heeding_ctrl_c():
    """A shell starts its background jobs with that signal ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.usefixtures("_heeding_ctrl_c")
def test_a_long_call_shows_progress_lets_threads_run_and_stops_on_ctrl_c(
    network, points, monkeypatch
):
    many = pd.concat([points] * 20_000).assign(id=range(320_000))
    is_shown, written = threading.Event(), []

    class Terminal:
        def isatty(self):
            return True

        def write(self, text):
            written.append(text)
            is_shown.set()

        def flush(self):
            pass

    # This thread can only interrupt the call, which would take hours, if it gets the GIL.
    monkeypatch.setattr(sys, "stderr", Terminal())
    threading.Thread(
        target=lambda: is_shown.wait() and _thread.interrupt_main(), daemon=True
    ).start()
    with pytest.raises(KeyboardInterrupt):
        network.accessibility(many, points, opportunities="jobs", depart=MORNING, window="20h")
    assert written[0].startswith("\rmatrix: ")
    assert len(network.departures("Harbour", depart=MORNING)) == 10


def test_the_program_has_its_exit_codes_and_needs_no_pandas():
    assert (
        subprocess.check_output([PROGRAM, "--version"], text=True) == f"stoop {stoop.__version__}\n"
    )
    assert subprocess.run([PROGRAM, "info", "nowhere"], capture_output=True).returncode == 1
    check = "import sys, stoop.__main__; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-I", "-c", check]).returncode == 0
