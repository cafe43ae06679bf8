"""Exemplars as the sources of an engine."""

from pathlib import Path
from typing import Any

from texstudio.engines.contract import Frame, Sources, Task
from texstudio.errors import InputError
from texstudio.exemplar import library
from texstudio.exemplar.model import Exemplar
from texstudio.imaging.load import IMAGE_SUFFIXES, ImageSource
from texstudio.imaging.pixels import Pixels


class ExemplarSources(Sources):
    noun = "exemplar"
    suffixes = IMAGE_SUFFIXES

    def names(self) -> list[str]:
        return list(library.named_exemplars())

    def accepts(self, path: Path) -> bool:
        """Never by its name alone: an image that is dropped elsewhere is there to be read."""
        return False

    def load(self, name_or_path: Exemplar | ImageSource) -> Exemplar:
        return library.load_exemplar(name_or_path)

    def add(self, source: Exemplar) -> str:
        source.check(None)
        return library.add_to_library(source)

    def parts(self, source: Exemplar) -> list[str]:
        return []

    def picture(self, source: Exemplar) -> Pixels:
        return source.pixels

    def thumbnail(self, source: Exemplar) -> Task[Pixels]:
        yield Frame("Loading")
        side = min(source.pixels.shape[:2])
        return source.pixels[:side, :side]

    def reference(self, source: Exemplar) -> dict[str, str]:
        return {"name": source.name, "fingerprint": source.fingerprint}

    def resolve(self, reference: Any) -> Exemplar:
        match reference:
            case {"name": str(name), "fingerprint": str(fingerprint)}:
                if found := library.find_exemplar(name, fingerprint):
                    return found
                raise InputError(
                    f"This texture was made from the exemplar '{name}', which your library does "
                    "not have. Add that image as an exemplar, then open the texture again."
                )
        raise InputError("The recipe does not say which exemplar was used.")


def keep_snapshot(exemplar: Exemplar) -> tuple[str, ...]:
    """A note, if it cannot be kept."""
    try:
        library.keep_snapshot(exemplar)
    except InputError as error:
        return (f"{error} Keep the exemplar if you want to make this texture again.",)
    return ()
