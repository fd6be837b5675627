"""What can go wrong. The wording may change, so programs go by the class."""

import json
from typing import Any


class StoopWarning(UserWarning):
    """Something to know about a result. All such notes are also in its `attrs["notes"]`."""


class StoopError(Exception):
    """Any error of stoop. Its text says where, what, and on a further line what to do."""


class InvalidArgumentError(StoopError, ValueError):
    """A value makes no sense, or does not go with the others."""


class PlaceError(StoopError, LookupError):
    """A text does not name one place.

    Attributes:
        candidates: What it may mean, the likeliest first. Each has `name`, `kind`, `lat`, `lon`,
            `modes`, `lines` and `place`, which is what to ask for it by.
    """

    candidates: list[dict[str, Any]]


class UnknownPlaceError(PlaceError):
    """Nothing has that name or id, or a coordinate is far from the network."""


class AmbiguousPlaceError(PlaceError):
    """Several places have that name or id."""


class DateNotCoveredError(StoopError, ValueError):
    """The date is outside the timetable."""


class NotBuiltError(StoopError):
    """The network lacks what the query needs, such as a transfer mode."""


class NoNetworkError(StoopError, FileNotFoundError):
    """The folder holds no network."""


class NewerFormatError(StoopError):
    """The network was written by a later version."""


class DamagedError(StoopError):
    """A file of the network is not what the build wrote."""


class BadInputError(StoopError, ValueError):
    """A feed, an extract or a table of points cannot be used."""


class IoError(StoopError, OSError):
    """The system refused to read or write."""


def _make(name: str, message: str, candidates: str) -> StoopError:
    """The compiled part raises through this."""
    error: StoopError = globals()[name](message)
    if isinstance(error, PlaceError):
        error.candidates = json.loads(candidates)
    return error
