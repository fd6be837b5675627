"""Arrays from the compiled part as frames."""

import importlib.util
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .errors import StoopWarning

Arrays = dict[str, tuple[str, Any]]

_COUNTS = ("option", "segment", "rides")
_NOTES_SHOWN = 5


def has_geopandas() -> bool:
    return importlib.util.find_spec("geopandas") is not None


def _lines(degrees: Any, counts: Any) -> Any:
    import shapely

    lines = np.full(len(counts), None, dtype=object)
    if len(degrees):
        rows = np.repeat(np.arange(len(counts)), counts.astype(np.intp))
        shapely.linestrings(degrees.reshape(-1, 2), indices=rows, out=lines)
    return lines


def on_map(frame: pd.DataFrame) -> pd.DataFrame:
    """A GeoDataFrame of one with shapes in its column `geometry`."""
    import geopandas

    mapped: pd.DataFrame = geopandas.GeoDataFrame(frame, geometry="geometry", crs=4326)
    return mapped


def frame(
    arrays: Arrays,
    zone: str,
    labels: Mapping[str, "pd.Index[Any]"] | None = None,
    *,
    seconds_per_unit: int = 60,
) -> pd.DataFrame:
    """`labels` has what each column of indexes stands for."""
    columns: dict[str, Any] = {}
    for name, (kind, values) in arrays.items():
        stem = name.rstrip("0123456789").removesuffix("_p")
        if kind == "indexes" and labels is not None:
            columns[name] = labels[name].take(values).array
        elif kind == "times":
            columns[name] = pd.to_datetime(values, unit="s", utc=True).tz_convert(zone)
        elif kind == "flags":
            columns[name] = pd.arrays.BooleanArray(values == 1, np.isnan(values))
        elif kind == "texts":
            columns[name] = pd.Series(values, dtype="string")
        elif kind == "lines":
            if has_geopandas():
                columns[name] = _lines(*values)
        elif stem in _COUNTS:
            columns[name] = pd.array(values, dtype="Int64")
        elif stem.endswith("_time"):
            columns[name] = np.divide(values, seconds_per_unit, out=values)
        else:
            columns[name] = values
    result = pd.DataFrame(columns, copy=False)
    return on_map(result) if "geometry" in columns else result


def areas(features: list[dict[str, Any]]) -> pd.DataFrame:
    """The frame of isochrones in GeoJSON."""
    minutes = [feature["properties"]["cutoff_seconds"] / 60 for feature in features]
    result = pd.DataFrame(
        {"travel_time": minutes, "geometry": [feature["geometry"] for feature in features]}
    )
    if not has_geopandas():
        return result
    from shapely.geometry import shape

    return on_map(result.assign(geometry=result["geometry"].map(shape)))


def noted(result: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Give a method's result its notes, and warn the method's caller of them."""
    result.attrs["notes"] = notes
    if notes:
        shown = notes[:_NOTES_SHOWN]
        if len(notes) > len(shown):
            shown.append(f'and {len(notes) - len(shown)} more in attrs["notes"] of the result')
        warnings.warn("\n".join(shown), StoopWarning, stacklevel=3)
    return result
