"""The forms that points can have, and what is said of wrong ones."""

import uuid

import geopandas
import pandas as pd
import pytest
from conftest import MORNING

import stoop


def on_map(points):
    geometry = geopandas.points_from_xy(points["lon"], points["lat"], crs=4326)
    return geopandas.GeoDataFrame(points[["id", "jobs"]], geometry=geometry)


def times(network, points):
    return list(network.travel_time_matrix(points, depart=MORNING)["travel_time"])


def test_every_form_gives_the_same_times(network, points, tmp_path):
    shapes = on_map(points)
    shapes.to_file(tmp_path / "p.geojson")
    shapes.to_parquet(tmp_path / "wkb.parquet")
    shapes.to_parquet(tmp_path / "arrow.parquet", geometry_encoding="geoarrow")
    for codec in ["gzip", "zstd", "brotli", "lz4"]:
        points.assign(tags=[[1]] * 16).to_parquet(tmp_path / f"{codec}.parquet", compression=codec)
    forms = [
        shapes.to_crs(32627),
        shapes.rename_geometry("where").set_index("id"),
        points.rename(columns={"id": "ID", "lat": "y", "lon": "x"}).astype({"x": str}),
        geopandas.GeoDataFrame(points, geometry=shapes.to_crs(32627).buffer(50)),
        *tmp_path.iterdir(),
    ]
    expected = times(network, points)
    for form in forms:
        assert times(network, form) == expected, form


@pytest.mark.parametrize(
    "ids",
    [
        pd.array(range(16), dtype="int32"),
        pd.array([f"{n:03}" for n in range(16)], dtype="string"),
        pd.Categorical([f"zone {n}" for n in range(16)]),
        pd.array([2**63 + n for n in range(16)], dtype="uint64"),
        [uuid.UUID(int=n) for n in range(16)],
    ],
)
def test_ids_keep_their_type(network, points, ids):
    points["id"] = ids
    matrix = network.travel_time_matrix(points, depart=MORNING)
    assert matrix["from_id"].dtype == points["id"].dtype
    assert list(matrix["to_id"][:16]) == list(points["id"])


def test_wrong_points_are_named_by_their_row(network, points, tmp_path):
    projected = on_map(points).to_crs(32627)
    projected.to_parquet(tmp_path / "p.parquet")
    projected.to_file(tmp_path / "p.geojson")
    projected.to_file(tmp_path / "p.gpkg")
    for wrong, message in [
        (points.drop(columns="id"), "no column 'id'"),
        (points.assign(id=[1, 2] * 8), "row 3: the id .1. is on row 1 too"),
        (points.assign(lat=points["lat"].where(points["id"] != 104)), "row 5: it has no coord"),
        (points.assign(lat="north"), "row 1: lat 'north' is not a number"),
        (points[:0], "no point"),
        (projected.set_crs(None, allow_override=True), "row 1: .* not degrees"),
        (projected.set_geometry(projected.buffer(5)), "row 1: it is a Polygon"),
        (tmp_path / "p.parquet", "UTM zone 27N"),
        (tmp_path / "p.geojson", "32627"),
        (tmp_path / "p.gpkg", "GeoPackage"),
    ]:
        with pytest.raises(stoop.BadInputError, match=message):
            times(network, wrong)


def test_blanks_and_far_points_are_warned_of(network, points):
    points = points.astype({"jobs": "Int64"})
    points.loc[3, "jobs"] = None
    points.loc[5, "lat"] = 10.0
    with pytest.warns(stoop.StoopWarning, match=r'blank at 1 point.*row 4 \(id "103"\)') as said:
        found = network.accessibility(points, opportunities="jobs", depart=MORNING)
    assert said[0].filename == __file__
    assert any('row 6, id "105"' in note for note in found.attrs["notes"])


def test_stops_and_names_are_points_too(network):
    stops = pd.DataFrame({"stop_id": ["S1"]})
    named = pd.DataFrame({"place": ["Harbour", "Airport"]})
    matrix = network.travel_time_matrix(stops, named, depart=MORNING)
    assert list(matrix["to_id"]) == ["Harbour", "Airport"]
    assert matrix["travel_time"].notna().all()
