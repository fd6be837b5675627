import os
import shlex
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import stoop

ROOT = Path(__file__).parents[2]
DEMO = {"gtfs": [ROOT / "fixtures/demo/gtfs.zip"], "osm": ROOT / "fixtures/demo/streets.osm.pbf"}
MORNING = "2030-01-09T08:00"
PROGRAM = Path(sys.executable).with_name("stoop")

needs_data = pytest.mark.skipif("STOOP_DATA" not in os.environ, reason="needs STOOP_DATA")


@pytest.fixture(scope="session", autouse=True)
def _cache(tmp_path_factory):
    os.environ["STOOP_CACHE"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(scope="session")
def network(_cache):
    return stoop.Network.build(**DEMO, first_date="2030-01-09", days=1)


@pytest.fixture
def points():
    rows = [(100 + n, 39.484 + n // 4 / 100, -20.022 + n % 4 * 0.012, n * n) for n in range(16)]
    return pd.DataFrame(rows, columns=["id", "lat", "lon", "jobs"]).round(4)


@pytest.fixture
def cli(network, tmp_path):
    """Runs the program that the wheel has installed, in a folder of its own."""

    def run(command, flags):
        arguments = [PROGRAM, command, network.path, *shlex.split(flags)]
        done = subprocess.run(arguments, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run
