"""The code of docs/python.md, as it is written there."""

import os
import re
from pathlib import Path

import matplotlib
import pandas as pd
import pytest
from conftest import ROOT, needs_data

pytestmark = pytest.mark.filterwarnings("ignore::stoop.StoopWarning")


@pytest.fixture
def blocks(tmp_path, monkeypatch):
    matplotlib.use("agg")
    (tmp_path / "fixtures").symlink_to(ROOT / "fixtures")
    monkeypatch.chdir(tmp_path)
    return re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)


def assert_mapped(names, cells):
    assert len(names["matrix"]) == cells * cells
    assert names["reach"]["accessibility"].nunique() > cells / 4
    assert Path("accessibility.png").stat().st_size > 10_000


def test_on_the_demo_town(blocks):
    names = {}
    for block in blocks:
        exec(block, names)
    assert_mapped(names, len(names["grid"]))


@needs_data
def test_on_porto_alegre(blocks):
    """Its first block names the inputs, and its last asks for places of the demo town."""
    folder = Path(os.environ["STOOP_DATA"], "cities/porto-alegre")
    names = {
        "feeds": sorted(folder.glob("gtfs-*.zip")),
        "streets": folder / "streets.osm.pbf",
        "grid": pd.read_csv(folder / "hexgrid.csv"),
        "day": "2019-05-13",
    }
    for block in blocks[1:-1]:
        exec(block, names)
    assert_mapped(names, 1227)
    assert "blank" in names["reach"].attrs["notes"][0]
