from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

VERSION: str

_Numbers: TypeAlias = NDArray[np.float64]
_Indexes: TypeAlias = NDArray[np.uintp]
_Arrays: TypeAlias = dict[str, tuple[str, Any]]
_Table: TypeAlias = tuple[_Arrays, list[str]]
_Texts: TypeAlias = dict[str, str]
_Show: TypeAlias = Callable[[str, float | None], None]
_Pairs: TypeAlias = tuple[Points, Points, _Texts, list[int], int]

def run_program(arguments: list[str]) -> int: ...

@final
class Points:
    def ids(self) -> list[str]: ...

@final
class Network:
    @staticmethod
    def open(
        folder: Path, messages: list[tuple[str | None, bytes]]
    ) -> tuple[Network, list[str]]: ...
    @staticmethod
    def build(
        feeds: list[str], osm: str | None, settings: _Texts, folder: Path, show: _Show
    ) -> list[str]: ...
    def about(self) -> tuple[str, str, str]: ...
    def points(
        self,
        name: str,
        ids: list[str],
        whereabouts: tuple[_Numbers, _Numbers] | list[str],
        counts: list[tuple[str, _Numbers]],
    ) -> Points: ...
    def read_points(self, path: Path, columns: list[str]) -> Points: ...
    def route(self, ends: tuple[str, str], options: _Texts) -> _Table: ...
    def plan(self, ends: tuple[str, str], options: _Texts) -> tuple[_Table, str]: ...
    def departures(self, place: str, options: _Texts) -> _Table: ...
    def matrix(
        self, pairs: _Pairs, in_minutes: bool, omit_unreached: bool, breakdown: bool, show: _Show
    ) -> _Table: ...
    def accessibility(
        self, pairs: _Pairs, cutoffs: list[str], decay: str, width: str | None, show: _Show
    ) -> _Table: ...
    def itineraries(
        self,
        ends: tuple[Points, Points],
        pairs: tuple[_Indexes, _Indexes],
        options: _Texts,
        times: tuple[bool, list[str]] | None,
        threads: int,
        show: _Show,
    ) -> _Arrays: ...
    def isochrones(self, place: str, cutoffs: list[str], options: _Texts, show: _Show) -> str: ...
