"""The functions behind `import texstudio`. docs/api.md is their manual."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Unpack, overload

from texstudio.batches.labels import DEFAULT_LABEL
from texstudio.batches.table import read_table
from texstudio.designs.model import Design
from texstudio.designs.settings import PAGE_SETTINGS, design_of
from texstudio.engines.contract import Engine
from texstudio.engines.parameters import (
    Parameters,
    controls_of,
    map_sources,
    source_field,
    without_aliases,
)
from texstudio.engines.registry import ENGINES, engine_named
from texstudio.engines.result import Result
from texstudio.engines.tasks import Frame, finish
from texstudio.errors import InputError
from texstudio.exemplar.model import Exemplar
from texstudio.files import StrPath
from texstudio.imaging.capture import camera_frames
from texstudio.imaging.load import ImageSource
from texstudio.imaging.pixels import Corners, Size
from texstudio.keywords import (
    AnnealBatch,
    AnnealDesign,
    CoatBatch,
    CoatDesign,
    SimulateBatch,
    SimulateDesign,
    TileBatch,
    TileDesign,
)
from texstudio.output.page import Page
from texstudio.reading.decode import DEFAULT_TRIALS, Decoder, Reading
from texstudio.reading.inputs import read_input
from texstudio.reading.video_frames import read_video_frames
from texstudio.tileset.formats.sheet import Cutting
from texstudio.tileset.library import load_tileset
from texstudio.tileset.model import Tileset
from texstudio.tileset.storage import import_pictures

if TYPE_CHECKING:
    from texstudio.batches.run import BatchReport
    from texstudio.engines.tiles.analysis.tuning import Tuning
    from texstudio.reading.stress import StressReport


def tiles(
    tileset: Tileset | StrPath,
    *,
    message: str | bytes | None = None,
    password: str | None = None,
    watch: Callable[[Frame], None] | None = None,
    **settings: Unpack[TileDesign],
) -> Result:
    """Synthesize a tile texture. `settings` are those of the `tiles` command, by the same names."""
    return _run(ENGINES["tiles"], tileset, message, password, watch, settings)


def coat(
    exemplar: Exemplar | ImageSource,
    *,
    message: str | bytes | None = None,
    password: str | None = None,
    watch: Callable[[Frame], None] | None = None,
    **settings: Unpack[CoatDesign],
) -> Result:
    """Grow a texture from an exemplar. `settings` are those of the `coat` command."""
    return _run(ENGINES["coat"], exemplar, message, password, watch, settings)


def anneal(
    samples: Exemplar | ImageSource | Sequence[Exemplar | ImageSource],
    *,
    message: str | bytes | None = None,
    password: str | None = None,
    watch: Callable[[Frame], None] | None = None,
    **settings: Unpack[AnnealDesign],
) -> Result:
    """Anneal a pattern from one sample or a list. `settings` are those of the `anneal` command."""
    return _run(ENGINES["anneal"], samples, message, password, watch, settings)


def simulate(
    exemplars: Exemplar | ImageSource | Sequence[Exemplar | ImageSource],
    *,
    message: str | bytes | None = None,
    password: str | None = None,
    watch: Callable[[Frame], None] | None = None,
    **settings: Unpack[SimulateDesign],
) -> Result:
    """Simulate one exemplar, or mix a list. `settings` are those of the `simulate` command."""
    return _run(ENGINES["simulate"], exemplars, message, password, watch, settings)


def replay(
    path: StrPath, *, password: str | None = None, watch: Callable[[Frame], None] | None = None
) -> Result:
    """Make an exported PNG again from its recipe, with any message that it holds."""
    from texstudio.reading.replay import replay

    return finish(replay(path, password), watch)


@overload
def batch(
    messages: StrPath,
    folder: StrPath,
    engine: Literal["tiles"],
    source: Tileset | StrPath,
    **options: Unpack[TileBatch],
) -> "BatchReport": ...
@overload
def batch(
    messages: StrPath,
    folder: StrPath,
    engine: Literal["coat"],
    source: Exemplar | ImageSource,
    **options: Unpack[CoatBatch],
) -> "BatchReport": ...
@overload
def batch(
    messages: StrPath,
    folder: StrPath,
    engine: Literal["anneal"],
    source: Exemplar | ImageSource | Sequence[Exemplar | ImageSource],
    **options: Unpack[AnnealBatch],
) -> "BatchReport": ...
@overload
def batch(
    messages: StrPath,
    folder: StrPath,
    engine: Literal["simulate"],
    source: Exemplar | ImageSource | Sequence[Exemplar | ImageSource],
    **options: Unpack[SimulateBatch],
) -> "BatchReport": ...
def batch(
    messages: StrPath,
    folder: StrPath,
    engine: str,
    source: Any,
    *,
    password: str | None = None,
    encoding: str | None = None,
    labels: StrPath | None = None,
    width_mm: float = DEFAULT_LABEL.width_mm,
    paper: str = DEFAULT_LABEL.paper,
    public: bool = False,
    watch: Callable[[Frame], None] | None = None,
    **settings: Any,
) -> "BatchReport":
    """Make a texture in `folder` for each row of a CSV file, with the engine's `settings`.

    If it is `public`, each message becomes a QR code and is not hidden.
    """
    from texstudio.batches.run import Batch, run_batch

    chosen, table = engine_named(engine), read_table(messages, encoding)
    parameters = parameters_for(chosen, source, settings)
    sheet = Path(labels) if labels else None
    page = Page(width_mm, paper)
    return finish(
        run_batch(Batch(table, Path(folder), chosen, parameters, password, sheet, page, public)),
        watch,
    )


def decode(
    image: ImageSource,
    *,
    tileset: Tileset | StrPath | None = None,
    subset: str | None = None,
    password: str | None = None,
    corners: Corners | None = None,
    first: bool = False,
    found: Callable[[Reading], None] | None = None,
) -> Reading:
    """Read the message in an image, a PDF or a video, or in an array or a Pillow image.

    `found` is given each texture with a message as soon as it is read, and `first` stops there.
    """
    decoder = Decoder(tileset, subset)
    return finish(read_input(decoder, image, password, corners, first=first, found=found))


def decode_camera(
    number: int = 0,
    *,
    tileset: Tileset | StrPath | None = None,
    subset: str | None = None,
    password: str | None = None,
    timeout: float | None = None,
) -> Reading:
    """Watch a camera until it shows a message, or until `timeout` seconds have passed."""
    decoder = Decoder(tileset, subset)
    return finish(read_video_frames(decoder, camera_frames(number), password, timeout=timeout))


def stress(
    image: ImageSource, *, tileset: Tileset | StrPath | None = None, trials: int = DEFAULT_TRIALS
) -> "StressReport":
    """Damage and photograph a texture in simulation, and report what its message survives."""
    from texstudio.reading.stress import stress

    return finish(stress(image, Decoder(tileset), trials))


def inspect(tileset: Tileset | StrPath, *, subset: str | None = None) -> dict[str, Any]:
    """The figures and problems of a tileset, as the `inspect` command's JSON has them."""
    from texstudio.engines.tiles.analysis.inspection import inspect_tileset

    return finish(inspect_tileset(load_tileset(tileset), subset))


def tune(
    tileset: Tileset | StrPath, *, subset: str | None = None, limit: float | None = None
) -> "Tuning":
    """Change the weights to raise the capacity. The mix of tiles moves at most `limit` percent."""
    from texstudio.engines.tiles.analysis.tuning import tune

    return finish(tune(load_tileset(tileset), subset, limit))


def import_tiles(
    path: StrPath,
    *,
    tile_size: Size | None = None,
    margin: int = 0,
    spacing: int = 0,
    example: bool = False,
    turn: bool | None = None,
    tolerance: int | None = None,
) -> Tileset:
    """A tileset from a folder of PNGs, or from a sprite sheet or an example map of `tile_size`."""
    cutting = Cutting(tile_size, margin, spacing) if tile_size else None
    return import_pictures(path, cutting, example=example, turn=turn, tolerance=tolerance)


def design(engine: str, source: Any, **settings: Any) -> Design:
    """A design to make or save, with the settings that the engine's own function takes."""
    return design_for(engine_named(engine), source, settings)


def parameters_for(engine: Engine[Any], source: Any, settings: Mapping[str, Any]) -> Parameters:
    field = source_field(engine.parameters)
    known = [name for name in controls_of(engine.parameters) if name != field]
    settings = without_aliases(engine.parameters, settings)
    if unknown := [name for name in settings if name not in known]:
        raise InputError(f"'{unknown[0]}' is not a setting. Choose from: {', '.join(known)}.")
    given = {field: source, **settings}
    loaded = map_sources(engine.parameters, given, engine.sources.load, engine.images.load)
    return engine.parameters(**loaded)


def design_for(engine: Engine[Any], source: Any, settings: Mapping[str, Any]) -> Design:
    """`settings` are the engine's, and those of `PAGE_SETTINGS`."""
    own = {name: value for name, value in settings.items() if name not in PAGE_SETTINGS}
    page = {name: settings.get(name) for name in PAGE_SETTINGS}
    return design_of(parameters_for(engine, source, own), **page)


def _run(
    engine: Engine[Any],
    source: Any,
    message: str | bytes | None,
    password: str | None,
    watch: Callable[[Frame], None] | None,
    settings: Mapping[str, Any],
) -> Result:
    return design_for(engine, source, settings).make(message, password, watch)
