"""Python's values as the text that the command line would be given."""

import datetime as dt
import numbers
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias, TypedDict

import numpy as np
import pandas as pd

from .errors import InvalidArgumentError

Time: TypeAlias = str | dt.datetime | np.datetime64
Duration: TypeAlias = str | dt.timedelta | np.timedelta64
#: A name, an address, `stop:ID`, `"LAT,LON"`, a pair of latitude and longitude, a Shapely point in
#: degrees, or one of an error's candidates.
Place: TypeAlias = Any


class Limits(TypedDict, total=False):
    """What a journey may use."""

    max_rides: int | None
    modes: str | Iterable[str] | None
    transfer_mode: str | None
    change_time: Duration | None
    max_walk: Duration | None


class Search(Limits, total=False):
    """The same, and which journeys count as optimal."""

    window: Duration | None
    algorithm: str | None
    arrival_slack: float | None
    trip_slack: float | None


def is_many(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def text(value: Any) -> str:
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, np.datetime64):
        value = pd.Timestamp(value)
    if isinstance(value, np.timedelta64):
        value = pd.Timedelta(value)
    if isinstance(value, dt.timedelta):
        return f"{value.total_seconds():f}s"
    if isinstance(value, dt.date):
        return value.isoformat()
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return ",".join(map(text, value)) if is_many(value) else str(value)


def listed(value: Any) -> list[Any]:
    """One value, several, or several in one text with commas."""
    if isinstance(value, str):
        return [part.strip() for part in value.split(",")]
    return list(value) if is_many(value) else [value]


def options(more: Mapping[str, object], known: type, **own: object) -> dict[str, str]:
    """Those that are set. `more` are a method's further keywords, which `known` lists."""
    for name in more:
        if name not in known.__annotations__:
            names = ", ".join([*own, *known.__annotations__])
            raise TypeError(f"unexpected keyword argument {name!r}; a query here takes {names}")
    given = {name: text(value) for name, value in {**own, **more}.items() if value is not None}
    if "depart" in given and "arrive" in given:
        raise InvalidArgumentError("give depart or arrive, not both")
    return given


def place(value: Place) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, Mapping) and "place" in value:
        return str(value["place"])
    if getattr(value, "geom_type", None) == "Point":
        value = (value.y, value.x)
    pair = list(value) if is_many(value) else []
    if len(pair) == 2 and all(isinstance(degrees, numbers.Real) for degrees in pair):
        return f"{float(pair[0])!r},{float(pair[1])!r}"
    raise TypeError(f"a place is a name, a point, or a latitude and a longitude, not {value!r}")


def whole(name: str, value: Any, least: int, most: int) -> int:
    if not (digits := text(value)).isdecimal() or not least <= int(digits) <= most:
        raise InvalidArgumentError(f"{name}: {value!r} is no whole number from {least} to {most}")
    return int(digits)


def percents(name: str, values: Any, window: object) -> list[int]:
    if values is None:
        return []
    if window is None:
        raise InvalidArgumentError(f"{name}: it needs a window")
    return [whole(name, value, 0, 100) for value in listed(values)]


def thread_count(threads: int | None) -> int:
    return 0 if threads is None else whole("threads", threads, 1, 1024)
