"""Each method against the command line."""

import datetime as dt
import io
import json

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from conftest import MORNING
from pandas.testing import assert_frame_equal

ACROSS = f"--from Harbour --to University --depart {MORNING}"
PARTS = ["access_time", "wait_time", "ride_time", "transfer_time", "egress_time"]


def table(text):
    return pd.read_csv(io.StringIO(text))


def assert_same(found, expected):
    assert list(found.columns) == list(expected.columns)
    for name, column in expected.items():
        assert list(found[name].isna()) == list(column.isna()), name
        assert list(found[name].dropna()) == list(column.dropna()), name


@pytest.mark.parametrize(
    ("options", "flags"),
    [
        ({"depart": MORNING}, f"--depart {MORNING}"),
        (
            {"depart": MORNING, "window": "10min", "max_rides": 1, "percentiles": [25, 75]},
            f"--depart {MORNING} --window 10min --max-rides 1 --percentiles 25,75",
        ),
        (
            {"arrive": dt.datetime(2030, 1, 9, 9), "max_duration": dt.timedelta(minutes=25)},
            "--arrive 2030-01-09T09:00 --max-duration 25min",
        ),
        (
            {"depart": MORNING, "modes": ["bus"], "max_walk": "10min", "omit_unreached": True},
            f"--depart {MORNING} --modes bus --max-walk 10min --omit-unreached",
        ),
        (
            {"depart": pd.Timestamp("2030-01-09T09:00+01:00"), "breakdown": True},
            f"--depart {MORNING} --breakdown",
        ),
    ],
)
@pytest.mark.filterwarnings("ignore::stoop.StoopWarning")
def test_a_matrix_is_the_command_lines(network, points, cli, tmp_path, options, flags):
    points.to_csv(tmp_path / "p.csv", index=False)
    for unit in ["minutes", "seconds"]:
        expected = table(cli("matrix", f"--origins p.csv --unit {unit} {flags}"))
        assert_same(network.travel_time_matrix(points, unit=unit, **options), expected)
    times = expected.filter(like="_time")
    assert_same(network.travel_time_matrix(points, **options), expected.assign(**(times / 60)))


def test_a_breakdown_adds_up(network, points):
    matrix = network.travel_time_matrix(points, depart=MORNING, window="20min", breakdown=True)
    assert np.allclose(matrix[PARTS].sum(axis=1), matrix["travel_time"])
    assert matrix["rides"].max() >= 2


def test_accessibility_is_a_sum_over_the_matrix_and_the_command_lines(
    network, points, cli, tmp_path
):
    options = {"depart": MORNING, "window": "10min"}
    found = network.accessibility(points, opportunities="jobs", cutoffs="25min", **options)
    pairs = network.travel_time_matrix(points, **options).merge(
        points, left_on="to_id", right_on="id"
    )
    expected = pairs[pairs["travel_time"] < 25].groupby("from_id")["jobs"].sum()
    assert dict(zip(found["id"], found["accessibility"], strict=True)) == expected.to_dict()

    points.to_parquet(tmp_path / "p.parquet")
    flags = f"--origins p.parquet --opportunities jobs --decay logistic --depart {MORNING}"
    cli("accessibility", f"{flags} --out a.parquet")
    found = network.accessibility(points, opportunities=["jobs"], decay="logistic", depart=MORNING)
    assert_frame_equal(found, pd.read_parquet(tmp_path / "a.parquet"))


def test_itineraries_are_those_of_a_batch_that_geopandas_opens(network, points, cli, tmp_path):
    places = [f"{lat},{lon}" for lat, lon in zip(points["lat"], points["lon"], strict=True)]
    times = pd.date_range(MORNING, periods=16, freq="7min")
    queries = pd.DataFrame(
        {"id": points["id"], "from": places, "to": places[::-1], "depart": times}
    )
    queries.to_csv(tmp_path / "q.csv", index=False)
    found = network.itineraries(points, points[::-1], depart=queries["depart"], pairwise=True)
    assert found.crs == 4326
    assert list(found["from_id"] + found["to_id"]) == [215] * len(found)
    for name, read in [("l.geojson", geopandas.read_file), ("l.parquet", geopandas.read_parquet)]:
        cli("route", f"--batch q.csv --out {name}")
        expected = read(tmp_path / name)
        assert expected.crs.is_geographic
        assert list(expected["id"].astype(int)) == list(found["from_id"])
        assert list(expected["travel_time"] / 60) == list(found["travel_time"])
        same = ["option", "segment", "departure_time", "distance", "trip_id", "geometry"]
        assert_same(found[same], expected[same])


def test_itineraries_keep_a_row_for_every_pair(network, points):
    points.loc[2, ["lat", "lon"]] = 10.0
    found = network.itineraries(points[:2], points[:3], depart=MORNING, max_rides=0)
    assert list(found["to_id"]) == [100, 101, 102] * 2
    assert list(found.geometry.isna()) == [True, False, True, False, True, True]
    assert "from the network" in found["note"][2]


def test_route_and_plan_are_the_command_lines(network, cli):
    for method, command in [(network.route, "route"), (network.plan, "plan")]:
        found = method("Harbour", "University", depart=MORNING)
        answer = json.loads(cli(command, f"{ACROSS} --format json"))
        legs = [leg for journey in answer["journeys"] for leg in journey["legs"]]
        assert [time.isoformat() for time in found["arrival_time"]] == [
            leg["arrival"] for leg in legs
        ]
    best = [journey["best"] for journey in answer["journeys"]]
    assert list(found.groupby("option")["best"].first()) == best
    later = network.plan("Harbour", "University", cursor=found.attrs["later"])
    assert later["departure_time"].min() > found.groupby("option")["departure_time"].min().max()


def test_isochrones_and_departures_are_the_command_lines(network, cli):
    options = {"cutoffs": ["10min", dt.timedelta(minutes=20)], "window": "10min", "percentile": 0}
    found = network.isochrones("Harbour", depart=MORNING, **options)
    flags = f"--from Harbour --depart {MORNING} --cutoffs 10min,20min --window 10min --percentile 0"
    expected = geopandas.read_file(io.BytesIO(cli("isochrone", flags).encode()))
    assert list(found["travel_time"]) == [20, 10]
    assert list(found.geometry) == list(expected.geometry)

    board = network.departures("Harbour", depart=MORNING, count=4)
    expected = json.loads(cli("departures", f"Harbour --depart {MORNING} --count 4 --format json"))
    assert list(board["trip_id"]) == [one["trip_id"] for one in expected["departures"]]


def test_a_place_can_be_a_pair_or_a_point(network):
    by_text = network.route("39.4832,-20.0232", "Airport", depart=MORNING)
    for origin in [(39.4832, -20.0232), shapely.Point(-20.0232, 39.4832)]:
        assert_same(network.route(origin, "Airport", depart=np.datetime64(MORNING)), by_text)


def test_without_geopandas_results_are_plain_frames(network, monkeypatch):
    monkeypatch.setattr("stoop._frames.has_geopandas", lambda: False)
    assert "geometry" not in network.route("Harbour", "Airport", depart=MORNING)
    areas = network.isochrones("Harbour", depart=MORNING, cutoffs="5min")
    assert areas["geometry"][0]["type"] == "MultiPolygon"
