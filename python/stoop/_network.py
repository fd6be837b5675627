"""The one class of the package."""

from __future__ import annotations

import datetime as dt
import json
import os
import warnings
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from . import _arguments as arguments
from . import _frames as frames
from . import _native
from ._arguments import Duration, Limits, Place, Search, Time, listed, options, text
from ._cache import Entry
from ._points import PointsLike, points
from ._progress import showing
from .errors import DamagedError, InvalidArgumentError, NoNetworkError, StoopWarning

if TYPE_CHECKING:
    from typing import Unpack

_Path: TypeAlias = str | os.PathLike[str]
_Message: TypeAlias = _Path | bytes
_CUTOFFS = "15min,30min,45min"


class Network:
    """A region's timetable and streets. It never changes, and threads can share it.

    A place is a name, an address, `"stop:ID"`, `(lat, lon)` or a Shapely point in degrees. A time
    is text such as `"2019-05-13T14:00"` or a `datetime`, in the network's zone unless it has its
    own. Queries take `depart` or `arrive`, and leave now without either. A duration is text such
    as `"10min"` or a `timedelta`.

    Points are a frame with `id`, `lat` and `lon` (or `stop_id`, or `place`), a GeoDataFrame of
    points with `id` in any CRS, or the path of a CSV, GeoJSON or Parquet file.

    All queries but `departures` also take these limits:
        max_rides: The most vehicles that a journey boards.
        modes: The kinds of vehicle to use, such as `["bus", "tram"]`.
        transfer_mode: `walk`, `bike`, `scooter` or `wheelchair`, if the network was built with it.
        change_time: Added to the walk of every transfer that is not guaranteed.
        max_walk: The longest single walk.

    Long calls take `progress`, which by default is shown in a terminal and in a notebook, and
    `threads`, by default one for each core.

    Attributes:
        path: Its folder, which the `stoop` program can use too.
        dates: Its first and last service date.
        time_zone: The name of its zone.
        notes: What its build has read, repaired and linked, and what came of any live data.
    """

    def __init__(self, path: _Path, messages: Iterable[tuple[str | None, bytes]] = ()) -> None:
        """Use `Network.open` or `Network.build`."""
        self._messages = list(messages)
        self._native, self.notes = _native.Network.open(Path(path), self._messages)
        first, last, self.time_zone = self._native.about()
        self.path = Path(path).absolute()
        self.dates = (dt.date.fromisoformat(first), dt.date.fromisoformat(last))

    def __repr__(self) -> str:
        return f"<stoop.Network {self.dates[0]} to {self.dates[1]} in {str(self.path)!r}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return (Network, (self.path, self._messages))

    @classmethod
    def open(
        cls,
        path: _Path,
        *,
        realtime: _Message | Iterable[_Message] | Mapping[str, _Message] = (),
    ) -> Network:
        """Open the network that a build wrote to a folder.

        Args:
            path: The folder.
            realtime: GTFS-Realtime messages to apply, as files or bytes. Where the network has
                several feeds, a mapping says which feed each is for.
        """
        named: Iterable[tuple[str | None, _Message]]
        if isinstance(realtime, str | os.PathLike | bytes):
            named = [(None, realtime)]
        elif isinstance(realtime, Mapping):
            named = realtime.items()
        else:
            named = [(None, message) for message in realtime]
        read = [(feed, m if isinstance(m, bytes) else Path(m).read_bytes()) for feed, m in named]
        network = cls(path, read)
        for report in network.notes:
            warnings.warn(report, StoopWarning, stacklevel=2)
        return network

    @classmethod
    def build(
        cls,
        gtfs: _Path | Iterable[_Path],
        osm: _Path | None = None,
        *,
        out: _Path | None = None,
        progress: bool | None = None,
        **settings: object,
    ) -> Network:
        """Build a network, or open the one that the same content and settings have built before.

        Args:
            gtfs: One feed or several, as zip files, folders or URLs.
            osm: The streets, as `.osm.pbf`. Without them, walks are straight lines.
            out: The folder to build in. By default it is one in `STOOP_CACHE`, or else in the
                user's cache folder.
            progress: Whether to show the stage that is running.
            **settings: The keys of a city file, such as `first_date="2019-05-13"`, `days=1`,
                `walk_speed=3.6` or `transfer_modes=["walk", "bike"]`.
        """
        sources = [gtfs] if isinstance(gtfs, str | os.PathLike) else gtfs
        feeds = [os.path.expanduser(feed) for feed in sources]
        streets = None if osm is None else os.path.expanduser(osm)
        given = {key: text(value) for key, value in settings.items() if value is not None}

        def build_in(folder: Path) -> Network:
            with showing(progress) as show:
                summary = _native.Network.build(feeds, streets, given, folder, show)
            return cls(folder)._with_notes(summary)

        if out is not None:
            return build_in(Path(out))
        entry = Entry(feeds, streets, given)
        if (summary := entry.summary()) is not None:
            with suppress(NoNetworkError, DamagedError):
                return cls(entry.folder)._with_notes(summary)
        network = build_in(entry.folder)
        entry.finish(network.notes)
        return network

    def _with_notes(self, notes: list[str]) -> Network:
        self.notes = notes
        return self

    def route(
        self,
        origin: Place,
        destination: Place,
        *,
        depart: Time | None = None,
        arrive: Time | None = None,
        **search: Unpack[Search],
    ) -> pd.DataFrame:
        """Find the optimal journeys between two places, as `stoop route` does.

        Beside the limits it takes `window`, `algorithm`, `arrival_slack` and `trip_slack`.

        Returns:
            One row for each leg, as `itineraries` has them. The fastest journey is `option` 0.
        """
        ends = (arguments.place(origin), arguments.place(destination))
        given = options(search, Search, depart=depart, arrive=arrive)
        arrays, notes = self._native.route(ends, given)
        del arrays["note"]
        return frames.noted(frames.frame(arrays, self.time_zone), notes)

    def plan(
        self,
        origin: Place,
        destination: Place,
        *,
        depart: Time | None = None,
        arrive: Time | None = None,
        count: int | None = None,
        cursor: str | None = None,
        walk_weight: float | None = None,
        ride_cost: Duration | None = None,
        **limits: Unpack[Limits],
    ) -> pd.DataFrame:
        """Choose up to `count` journeys for a passenger, five by default, as `stoop plan` does.

        The best one has the least arrival, plus its walking times `walk_weight` (1), plus
        `ride_cost` (5 min) for each ride.

        Returns:
            One row for each leg, in order of departure, with `best` and the `reasons` of its
            journey. `attrs["earlier"]` and `attrs["later"]` are the values for `cursor`.
        """
        ends = (arguments.place(origin), arguments.place(destination))
        own = {"count": count, "cursor": cursor, "walk_weight": walk_weight, "ride_cost": ride_cost}
        given = options(limits, Limits, depart=depart, arrive=arrive, **own)
        (arrays, notes), encoded = self._native.plan(ends, given)
        del arrays["note"]
        legs, about = frames.frame(arrays, self.time_zone), json.loads(encoded)
        reasons = [about["reasons"][option] for option in legs["option"]]
        legs.insert(1, "best", np.array(["best" in own for own in reasons], dtype=bool))
        legs.insert(2, "reasons", pd.Series([",".join(own) for own in reasons], dtype="string"))
        legs.attrs.update(earlier=about["earlier"], later=about["later"])
        return frames.noted(legs, notes)

    def travel_time_matrix(
        self,
        origins: PointsLike,
        destinations: PointsLike | None = None,
        *,
        depart: Time | None = None,
        arrive: Time | None = None,
        window: Duration | None = None,
        percentiles: int | Iterable[int] | None = None,
        max_duration: Duration | None = None,
        omit_unreached: bool = False,
        breakdown: bool = False,
        unit: Literal["seconds", "minutes"] | None = None,
        threads: int | None = None,
        progress: bool | None = None,
        **limits: Unpack[Limits],
    ) -> pd.DataFrame:
        """Find the travel time from each origin to each destination, as `stoop matrix` does.

        Args:
            origins: Where to start.
            destinations: Where to go, by default the origins.
            depart: When to leave. Travel times count from then, waiting included.
            arrive: In its place, when to be there. Travel times count back from then.
            window: Take each minute of this duration, and give the median.
            percentiles: In its place, a column such as `travel_time_p25` for each of these.
            max_duration: Count a pair as unreached if it takes longer, which saves searching.
            omit_unreached: Leave out the pairs without a time.
            breakdown: Add `access_time`, `wait_time`, `ride_time`, `transfer_time`, `egress_time`
                and `rides`. The five times add up to the travel time.
            unit: Whole `seconds`, or whole `minutes` rounded up, as on the command line.
            threads: How many to use.
            progress: Whether to show it.
            **limits: See the class.

        Returns:
            `from_id`, `to_id` and `travel_time`, which is in minutes with their fractions unless
            `unit` is given, and missing where there is no journey.
        """
        if unit not in (None, "seconds", "minutes"):
            raise InvalidArgumentError(f"unit: {unit!r} is not seconds or minutes")
        own = {"depart": depart, "arrive": arrive, "window": window, "max_duration": max_duration}
        given = options(limits, Limits, **own)
        percents = arguments.percents("percentiles", percentiles, window)
        starts = points(self._native, "origins", origins)
        ends = (
            starts if destinations is None else points(self._native, "destinations", destinations)
        )
        pairs = (starts.native, ends.native, given, percents, arguments.thread_count(threads))
        with showing(progress) as show:
            arrays, notes = self._native.matrix(
                pairs, unit == "minutes", bool(omit_unreached), bool(breakdown), show
            )
        labels = {"from_id": starts.ids, "to_id": ends.ids}
        matrix = frames.frame(arrays, self.time_zone, labels, seconds_per_unit=1 if unit else 60)
        return frames.noted(matrix, notes)

    def accessibility(
        self,
        origins: PointsLike,
        destinations: PointsLike | None = None,
        *,
        opportunities: str | Iterable[str],
        cutoffs: Duration | Iterable[Duration] = _CUTOFFS,
        decay: Literal["step", "linear", "exponential", "logistic"] = "step",
        decay_width: Duration | None = None,
        depart: Time | None = None,
        arrive: Time | None = None,
        window: Duration | None = None,
        percentiles: int | Iterable[int] | None = None,
        max_duration: Duration | None = None,
        threads: int | None = None,
        progress: bool | None = None,
        **limits: Unpack[Limits],
    ) -> pd.DataFrame:
        """Sum the opportunities that each origin reaches, as `stoop accessibility` does.

        `opportunities` are columns of the destinations. With the `step` decay one counts if its
        travel time is strictly under the cut-off. With `exponential` it counts half as much with
        every cut-off. `linear` and `logistic` fall around the cut-off, with the `decay_width`
        (10 min) as their width or standard deviation. The rest is as for `travel_time_matrix`,
        which it never holds.

        Returns:
            `id`, `opportunity`, `percentile`, `cutoff` in minutes, and `accessibility`.
        """
        own = {"depart": depart, "arrive": arrive, "window": window, "max_duration": max_duration}
        given = options(limits, Limits, **own)
        percents = arguments.percents("percentiles", percentiles, window)
        kinds = [str(kind) for kind in listed(opportunities)]
        if destinations is None:
            starts = ends = points(self._native, "origins", origins, kinds)
        else:
            starts = points(self._native, "origins", origins)
            ends = points(self._native, "destinations", destinations, kinds)
        pairs = (starts.native, ends.native, given, percents, arguments.thread_count(threads))
        times = [text(cutoff) for cutoff in listed(cutoffs)]
        width = None if decay_width is None else text(decay_width)
        with showing(progress) as show:
            arrays, notes = self._native.accessibility(pairs, times, decay, width, show)
        labels = {"id": starts.ids, "opportunity": pd.Index(kinds)}
        sums = frames.frame(arrays, self.time_zone, labels).astype({"percentile": int})
        return frames.noted(sums, notes)

    def itineraries(
        self,
        origins: PointsLike,
        destinations: PointsLike | None = None,
        *,
        depart: Time | Iterable[Time] | None = None,
        arrive: Time | Iterable[Time] | None = None,
        pairwise: bool = False,
        threads: int | None = None,
        progress: bool | None = None,
        **search: Unpack[Search],
    ) -> pd.DataFrame:
        """Find the journeys of `route` from each origin to each destination.

        With `pairwise`, each origin goes only to the destination in the same row, and ids may
        repeat. `depart` or `arrive` may have one time for each origin.

        Returns:
            One row for each leg: `from_id`, `to_id`, the journey's `option` and the leg's `segment`
            from 0, `transport_mode`, its times, `wait_time` before it and `travel_time` in minutes,
            `distance` in metres, its stops and its line. A pair without a journey has one row with
            a `note`. With GeoPandas it is a GeoDataFrame.
        """
        starts = points(self._native, "origins", origins, may_repeat=pairwise)
        ends = starts
        if destinations is not None:
            ends = points(self._native, "destinations", destinations, may_repeat=pairwise)
        rows, columns = (np.arange(len(side.ids), dtype=np.uintp) for side in (starts, ends))
        if not pairwise:
            rows, columns = np.repeat(rows, len(columns)), np.tile(columns, len(rows))
        elif len(rows) != len(columns):
            raise InvalidArgumentError(
                f"pairwise: {len(rows)} origins, but {len(columns)} destinations"
            )
        given, times = options(search, Search, depart=depart, arrive=arrive), None
        name, when = ("depart", depart) if arrive is None else ("arrive", arrive)
        if arguments.is_many(when):
            times = (name == "arrive", [text(time) for time in listed(when)])
            if len(times[1]) != len(starts.ids):
                raise InvalidArgumentError(f"{name}: give one time, or one for each origin")
            del given[name]
        count = arguments.thread_count(threads)
        with showing(progress) as show:
            arrays = self._native.itineraries(
                (starts.native, ends.native), (rows, columns), given, times, count, show
            )
        pair = arrays.pop("id")[1].astype(np.intp)
        ids = {"from_id": ("indexes", rows[pair]), "to_id": ("indexes", columns[pair])}
        return frames.frame(
            ids | arrays, self.time_zone, {"from_id": starts.ids, "to_id": ends.ids}
        )

    def isochrones(
        self,
        place: Place,
        *,
        cutoffs: Duration | Iterable[Duration] = _CUTOFFS,
        depart: Time | None = None,
        arrive: Time | None = None,
        window: Duration | None = None,
        percentile: int | None = None,
        progress: bool | None = None,
        **limits: Unpack[Limits],
    ) -> pd.DataFrame:
        """Find the areas within each cut-off of a place, as `stoop isochrone` does.

        With `arrive` they are the areas from which the place is reached. Over a `window`, a point
        must be reached in time from `percentile` per cent of its minutes, by default 50.

        Returns:
            The cut-off as `travel_time` in minutes, the longest first, and its multipolygon.
            Without GeoPandas, `geometry` holds GeoJSON's dictionaries.
        """
        percent = arguments.percents("percentile", percentile, window) or None
        given = options(
            limits, Limits, depart=depart, arrive=arrive, window=window, percentile=percent
        )
        times = [text(cutoff) for cutoff in listed(cutoffs)]
        with showing(progress) as show:
            found = json.loads(self._native.isochrones(arguments.place(place), times, given, show))
        return frames.noted(frames.areas(found["features"]), found["notes"])

    def departures(
        self,
        place: Place,
        *,
        depart: Time | None = None,
        count: int | None = None,
        modes: str | Iterable[str] | None = None,
    ) -> pd.DataFrame:
        """List the next `count` departures at a place, ten by default, as `stoop departures` does.

        Returns:
            One row for each, with its expected `departure_time`, its line, headsign and stop, and
            whether it is `cancelled`.
        """
        given = options({}, Limits, depart=depart, count=count, modes=modes)
        arrays, notes = self._native.departures(arguments.place(place), given)
        return frames.noted(frames.frame(arrays, self.time_zone), notes)
