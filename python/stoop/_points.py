"""Frames and files of origins and destinations."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from . import _native
from ._arguments import text
from .errors import BadInputError

#: A frame with `id`, `lat` and `lon`, a GeoDataFrame of points with `id`, or a file's path.
PointsLike: TypeAlias = pd.DataFrame | str | os.PathLike[str]

_LATITUDES = ("lat", "latitude", "y")
_LONGITUDES = ("lon", "lng", "long", "longitude", "x")


class Points(NamedTuple):
    native: _native.Points
    #: As they were given, with their type.
    ids: "pd.Index[Any]"


class _Sheet:
    """A frame whose faults are reported by the argument's name and the row, counted from 1."""

    def __init__(self, name: str, frame: pd.DataFrame) -> None:
        self.name = name
        self.frame = frame

    def fault(self, cause: str, rows: NDArray[np.bool_] | None = None) -> BadInputError:
        place = "" if rows is None else f", row {int(rows.argmax()) + 1}"
        return BadInputError(f"{self.name}{place}: {cause}")

    def find(self, *names: str) -> "pd.Series[Any] | None":
        labels = [str(label) for label in self.frame.columns]
        for name in names:
            found = [at for at, own in enumerate(labels) if own == name] or [
                at for at, own in enumerate(labels) if own.strip().lower() == name.lower()
            ]
            if len(found) > 1:
                raise self.fault(f"two columns are called {name!r}")
            if found:
                return self.frame.iloc[:, found[0]]
        return None

    def column(self, *names: str) -> "pd.Series[Any]":
        if (column := self.find(*names)) is None:
            raise self.fault(f"there is no column {names[0]!r} in {list(self.frame.columns)}")
        return column

    def numbers(self, *names: str) -> NDArray[np.float64]:
        column = self.column(*names)
        parsed = pd.to_numeric(column, errors="coerce").to_numpy(np.float64, na_value=np.nan)
        if (wrong := np.isnan(parsed) & column.notna().to_numpy()).any():
            raise self.fault(f"{column.name} {column[wrong].iloc[0]!r} is not a number", wrong)
        return parsed

    def ids(self) -> "pd.Index[Any]":
        is_indexed = self.frame.index.name == "id" and self.find("id") is None
        ids = self.frame.index if is_indexed else pd.Index(self.column("id", "stop_id", "place"))
        if ids.hasnans:
            raise self.fault("the row has no id", np.asarray(ids.isna()))
        return ids

    def geometry(self) -> tuple[NDArray[np.float64], NDArray[np.float64]] | None:
        """The latitudes and longitudes of a GeoDataFrame."""
        shapes: Any = getattr(self.frame, "geometry", None)
        if not hasattr(shapes, "to_crs"):
            return None
        if (wrong := ((shapes.geom_type != "Point") | shapes.is_empty).to_numpy()).any():
            if self.find(*_LATITUDES) is not None and self.find(*_LONGITUDES) is not None:
                return None
            kind = shapes.geom_type[wrong].iloc[0]
            if pd.isna(kind) or kind == "Point":
                raise self.fault("it has no point", wrong)
            hint = "give its centroid: frame.set_geometry(frame.representative_point())"
            raise self.fault(f"it is a {kind}, not a point\n  {hint}", wrong)
        if shapes.crs is not None:
            shapes = shapes.to_crs(4326)
        return shapes.y.to_numpy(), shapes.x.to_numpy()

    def whereabouts(self) -> tuple[NDArray[np.float64], NDArray[np.float64]] | list[str]:
        degrees = self.geometry()
        if degrees is None and self.find(*_LATITUDES) is None:
            if (stops := self.find("stop_id")) is not None:
                feeds = self.find("feed")
                prefixes = [""] * len(stops) if feeds is None else [f"{feed}:" for feed in feeds]
                return [f"stop:{a}{text(b)}" for a, b in zip(prefixes, stops, strict=True)]
            if (places := self.find("place")) is not None:
                return [str(place) for place in places]
        lat, lon = degrees or (self.numbers(*_LATITUDES), self.numbers(*_LONGITUDES))
        if (wrong := np.isnan(lat) | np.isnan(lon)).any():
            raise self.fault("it has no coordinates", wrong)
        if (wrong := (np.abs(lat) > 90) | (np.abs(lon) > 180)).any():
            hint = "give a GeoDataFrame with its CRS, or WGS 84"
            cause = f"latitude {lat[wrong][0]} and longitude {lon[wrong][0]} are not degrees"
            raise self.fault(f"{cause}\n  {hint}", wrong)
        return lat, lon


def points(
    network: _native.Network,
    name: str,
    given: PointsLike,
    opportunities: Sequence[str] = (),
    *,
    may_repeat: bool = False,
) -> Points:
    if isinstance(given, str | os.PathLike):
        native = network.read_points(Path(given), list(opportunities))
        return Points(native, pd.Index(native.ids()))
    if not isinstance(given, pd.DataFrame):
        raise TypeError(f"{name} must be a frame or a path, not {type(given).__name__}")
    sheet = _Sheet(name, given)
    ids = sheet.ids()
    labels = [str(label) for label in (range(len(ids)) if may_repeat else ids)]
    counts = [(kind, sheet.numbers(kind)) for kind in opportunities]
    return Points(network.points(name, labels, sheet.whereabouts(), counts), ids)
