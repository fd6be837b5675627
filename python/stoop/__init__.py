"""Public-transport travel times, accessibility and itineraries as data frames.

Begin with `Network.build` or `Network.open`.
"""

from typing import TYPE_CHECKING

from ._native import VERSION
from .errors import (
    AmbiguousPlaceError,
    BadInputError,
    DamagedError,
    DateNotCoveredError,
    InvalidArgumentError,
    IoError,
    NewerFormatError,
    NoNetworkError,
    NotBuiltError,
    PlaceError,
    StoopError,
    StoopWarning,
    UnknownPlaceError,
)

if TYPE_CHECKING:
    from ._network import Network
else:
    # The `stoop` program starts here too, and should not wait for pandas.
    def __getattr__(name: str) -> object:
        if name != "Network":
            raise AttributeError(f"module 'stoop' has no attribute {name!r}")
        from ._network import Network

        return Network

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]


__version__: str = VERSION
__all__ = [
    "AmbiguousPlaceError",
    "BadInputError",
    "DamagedError",
    "DateNotCoveredError",
    "InvalidArgumentError",
    "IoError",
    "Network",
    "NewerFormatError",
    "NoNetworkError",
    "NotBuiltError",
    "PlaceError",
    "StoopError",
    "StoopWarning",
    "UnknownPlaceError",
]
