"""Where a network is kept: in a folder that is named after what it was built from."""

import hashlib
import json
import os
import sys
from pathlib import Path

from ._native import VERSION

#: These change how a build runs, and not what it makes.
_OF_THE_RUN = {"threads", "time_limit", "force", "offline", "download_timeout", "download_limit"}


def _root() -> Path:
    if chosen := os.environ.get("STOOP_CACHE"):
        return Path(chosen)
    if usual := os.environ.get("LOCALAPPDATA" if os.name == "nt" else "XDG_CACHE_HOME"):
        return Path(usual, "stoop")
    return Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache") / "stoop"


def _hash(file: Path) -> str:
    digest = hashlib.sha256()
    with file.open("rb") as content:
        while block := content.read(1 << 20):
            digest.update(block)
    return digest.hexdigest()


def _content(source: str) -> list[tuple[str, str]] | None:
    """The name and the hash of each of its files, unless it is an address or cannot be read."""
    path = Path(source)
    try:
        if not path.is_dir():
            return [("", _hash(path))]
        files = sorted(file for file in path.rglob("*") if file.is_file())
        return [(file.relative_to(path).as_posix(), _hash(file)) for file in files]
    except OSError:
        return None


class Entry:
    """The place of one network in the cache."""

    def __init__(self, feeds: list[str], osm: str | None, settings: dict[str, str]) -> None:
        sources = [*feeds, *([] if osm is None else [osm])]
        contents = [_content(source) for source in sources]
        # A feed is named after its file, and answers have that name.
        names = [os.path.basename(os.path.abspath(feed)) for feed in feeds]
        inputs = [content or source for content, source in zip(contents, sources, strict=True)]
        kept = sorted(item for item in settings.items() if item[0] not in _OF_THE_RUN)
        key = hashlib.sha256(json.dumps([VERSION, names, inputs, kept]).encode()).hexdigest()[:32]
        self.folder = _root() / key
        self._summary = _root() / f"{key}.json"
        # Only a build can tell whether an address has something newer, or work is left.
        self._can_be_final = all(contents) and not {"time_limit", "dry_run"} & settings.keys()

    def summary(self) -> list[str] | None:
        """That of its build, if that is finished for good."""
        try:
            lines: list[str] = json.loads(self._summary.read_text())
        except (OSError, ValueError):
            return None
        return lines

    def finish(self, summary: list[str]) -> None:
        if self._can_be_final:
            self._summary.write_text(json.dumps(summary))
