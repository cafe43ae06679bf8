"""The reader's index of the library: cached summaries, and tilesets that are loaded lazily.

A summary is kept in memory and in the user's cache folder, under a hash of its tileset's files. So
a large library costs a reader little more than checking the files' dates. Each colourway that a
set keeps is searched as a tileset of its own.
"""

import hashlib
import io
import json
import os
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from texstudio.engines.tiles.reader.photo.descriptors import Vocabulary
from texstudio.engines.tiles.reader.summary import TilesetSummary, summarize
from texstudio.errors import InputError
from texstudio.files import write_file
from texstudio.folders import cache_folder
from texstudio.jit import source_key
from texstudio.tileset import colourways
from texstudio.tileset.formats.manifest import MANIFEST
from texstudio.tileset.formats.native import ARCHIVE_SUFFIX
from texstudio.tileset.model import Tileset
from texstudio.tileset.storage import read_tileset
from texstudio.tileset.variants import Variants, expand

Source = Tileset | Path
Signature = tuple[tuple[str, int, int, int], ...]
"""Each file's path, size, and times of change."""

_MAX_CACHED_SUMMARIES, _MAX_CACHED_TILESETS = 4096, 64
"""The sizes of the caches in memory. A summary has some tens of kB, and a loaded tileset some
MB."""
_ARRAYS = ("palette", "sketches", "words", "word_counts")


class _Recoloured(NamedTuple):
    source: Source
    colourway: str


class Family:
    """Tilesets with the same pictures and rules, which one reading of the cells serves."""

    def __init__(
        self, sources: Sequence[Source | _Recoloured], summary: TilesetSummary | None = None
    ) -> None:
        self._sources, self._summary = sources, summary

    @cached_property
    def members(self) -> tuple[Tileset, ...]:
        return tuple(map(_load_tileset, self._sources))

    @cached_property
    def is_loadable(self) -> bool:
        """False if a file has gone, or is no longer what was summarised, since it was listed."""
        try:
            return self.members[0].fingerprint == self.summary.fingerprint
        except InputError:
            return False

    @cached_property
    def variants(self) -> Variants:
        return expand(self.members[0])

    @property
    def summary(self) -> TilesetSummary:
        return self._summary or summarize(self.variants)


class Index:
    def __init__(self, sources: Sequence[Source], notes: list[str]) -> None:
        """`sources` has the likeliest first. One that cannot be loaded is skipped, with a note."""
        groups: dict[str, dict[str, tuple[Source | _Recoloured, TilesetSummary]]] = {}
        for source in sources:
            try:
                found = _summaries(source)
            except InputError as error:
                notes.append(f"Skipped {error}")
                continue
            for name, summary in found.items():
                member = _Recoloured(source, name) if name else source
                group = groups.setdefault(summary.family, {})
                group.setdefault(summary.fingerprint, (member, summary))
        self.families = [
            Family([source for source, _ in group.values()], next(iter(group.values()))[1])
            for group in groups.values()
        ]
        self.entries = [
            (family, rendition)
            for family in self.families
            for rendition in range(len(family.summary.word_counts))
        ]
        """What the vocabulary's codebooks stand for: a family and the number of a rendition."""

    @cached_property
    def vocabulary(self) -> Vocabulary:
        summaries = [family.summary for family in self.families]
        return Vocabulary.of(
            [each.words for each in summaries], [each.word_counts for each in summaries]
        )


def _summaries(source: Source) -> dict[str, TilesetSummary]:
    """The summary of each colourway by its name, after the set's own under the empty name."""
    if isinstance(source, Path) and (signature := _signature(source)):
        return _summaries_of_files(source, signature)
    return _summarize_all(_load_tileset(source))


def _summarize_all(tileset: Tileset) -> dict[str, TilesetSummary]:
    drawn = {name: colourways.recoloured(tileset, way) for name, way in tileset.colourways.items()}
    return {name: summarize(expand(each)) for name, each in ({"": tileset} | drawn).items()}


def _load_tileset(source: Source | _Recoloured) -> Tileset:
    if isinstance(source, _Recoloured):
        original = _load_tileset(source.source)
        if source.colourway not in original.colourways:
            raise InputError(f"{original.name} no longer has the colourway '{source.colourway}'.")
        return colourways.recoloured(original, original.colourways[source.colourway])
    if isinstance(source, Tileset):
        return source
    signature = _signature(source)
    return _tileset_of_files(source, signature) if signature else read_tileset(source)


def _signature(path: Path) -> Signature:
    """The signature is empty for another program's format, which may refer to files anywhere."""
    try:
        if path.suffix == ARCHIVE_SUFFIX and path.is_file():
            files = [str(path)]
        elif (path / MANIFEST).is_file():
            files = sorted(
                f"{top}{os.sep}{name}" for top, _, names in os.walk(path) for name in names
            )
        else:
            return ()
        states = map(os.stat, files)
        return tuple(
            (f, s.st_size, s.st_mtime_ns, s.st_ctime_ns) for f, s in zip(files, states, strict=True)
        )
    except OSError:
        return ()


@lru_cache(_MAX_CACHED_TILESETS)
def _tileset_of_files(path: Path, _: Signature) -> Tileset:
    """Returns the same object each time, so that what was derived from it stays cached."""
    return read_tileset(path)


@lru_cache(_MAX_CACHED_SUMMARIES)
def _summaries_of_files(path: Path, signature: Signature) -> dict[str, TilesetSummary]:
    """The cache is only a shortcut: whatever goes wrong with it, the tileset itself is read."""
    stored = None
    with suppress(OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile):
        stored = _cache_path(path, signature)
        return _read_summaries(stored)
    found = _summarize_all(_tileset_of_files(path, signature))
    if stored:
        with suppress(InputError):
            write_file(stored, _encode_summaries(found), make_folders=True)
    return found


def _read_summaries(path: Path) -> dict[str, TilesetSummary]:
    found = {}
    with np.load(path) as arrays:
        for number, (name, fields) in enumerate(json.loads(str(arrays["fields"]))):
            fields["tile_size"] = tuple(fields["tile_size"])
            own = {key: arrays[f"{key}{number}"] for key in _ARRAYS}
            found[name] = TilesetSummary(**fields, **own)
    return found


def _encode_summaries(found: dict[str, TilesetSummary]) -> bytes:
    entries, file = [(name, each._asdict()) for name, each in found.items()], io.BytesIO()
    arrays = {
        f"{key}{number}": fields.pop(key)
        for number, (_, fields) in enumerate(entries)
        for key in _ARRAYS
    }
    np.savez(file, **arrays, fields=json.dumps(entries))
    return file.getvalue()


def _cache_path(path: Path, signature: Signature) -> Path:
    digest = hashlib.sha256()
    for name, *_ in signature:
        with Path(name).open("rb") as file:
            digest.update(os.fsencode(name.removeprefix(str(path))))
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return _cache_folder() / f"{digest.hexdigest()[:32]}.npz"


@cache
def _cache_folder() -> Path:
    """The folder changes whenever the code that makes summaries does."""
    return cache_folder() / "index" / source_key(Path(__file__))
