"""The library's files as a list, and what would be lost by removing some of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from pathlib import Path

from texstudio.imaging.recolouring import Recolouring


class Role(Enum):
    SHIPPED = "Shipped"
    OWN = "Yours"
    MESSAGE_SNAPSHOT = "Snapshot, for reading"
    RECIPE_SNAPSHOT = "Snapshot, for settings"


@dataclass(frozen=True)
class LibraryItem:
    name: str
    noun: str
    """The kind of source, as in `Sources.noun`."""
    role: Role
    path: Path
    fingerprint: str | None
    """Copies of one version of a source share a fingerprint. A file that does not open has None."""
    searched: bool = False
    """Whether readers try it on every image."""
    colourways: frozenset[Recolouring] = frozenset()

    @property
    def removable(self) -> bool:
        return self.role is not Role.SHIPPED


def removal_warnings(removed: Sequence[LibraryItem], library: Sequence[LibraryItem]) -> list[str]:
    """Describe what the removal would break. An item is not missed if a copy of it remains."""
    kept = [item for item in library if item not in removed]
    readable = {item.fingerprint for item in kept if item.searched}
    resolvable = {item.fingerprint for item in kept}
    intact = [item for item in removed if item.fingerprint]
    warnings = []
    if names := _names([i for i in intact if i.searched and i.fingerprint not in readable]):
        warnings.append(
            f"Any message hidden with {names} will stop reading here, in prints as in files."
        )
    if names := _names([i for i in intact if i.fingerprint not in resolvable]):
        warnings.append(f"The settings of textures made from {names} will no longer open.")
    pinned = {item.fingerprint for item in kept if item.role is Role.MESSAGE_SNAPSHOT}
    unpinned = [i for i in intact if i.role is Role.MESSAGE_SNAPSHOT]
    if names := _names([i for i in unpinned if i.fingerprint in readable - pinned]):
        warnings.append(
            f"Messages hidden with {names} will read only while the library has that very version."
        )
    known = {(item.fingerprint, way) for item in kept if item.searched for way in item.colourways}
    coloured = [i for i in intact if i.searched and i.fingerprint in readable]
    if names := _names([i for i in coloured if {(i.fingerprint, w) for w in i.colourways} - known]):
        warnings.append(
            f"Colourways of {names} will be lost, and messages that were hidden in them on "
            "another computer will stop reading here."
        )
    if names := _names([item for item in removed if item.fingerprint is None]):
        warnings.append(f"What depends on {names} is not known, since the file does not open.")
    return warnings


def _names(items: Sequence[LibraryItem]) -> str:
    return ", ".join(dict.fromkeys(f"“{item.name}”" for item in items))
