"""The engines' settings as typed keyword arguments, for type checkers and editors.

Each class has the fields of an engine's parameters, less its source. The parameters check the
values when a function is called, and a test holds the two in step.
"""

from collections.abc import Callable, Sequence
from typing import Literal, TypedDict

from texstudio.engines.tasks import Frame
from texstudio.exemplar.model import Exemplar
from texstudio.files import StrPath
from texstudio.imaging.load import ImageSource
from texstudio.tileset.colourways import Colours, Colourway

_Size = tuple[int, int] | list[int]
_Protection = Literal["low", "medium", "high"]


class _GuideSettings(TypedDict, total=False):
    guide: Exemplar | ImageSource | None
    lettering: str | None
    likeness: int
    qr: str | None
    safety: int
    surround: int
    overhang: int


class TileSettings(_GuideSettings, total=False):
    seed: int | None
    subset: str | None
    colourway: Colourway | Colours | None
    size: _Size | None
    periodic: bool
    stagger: Literal["none", "half-drop", "brick"]
    keep_clear: Exemplar | ImageSource | None
    frame: bool
    scale: int
    order: Literal["scanline", "entropy"]
    mode: Literal["robust", "dense"]
    protection: _Protection
    uniform: bool
    pins: Sequence[tuple[int, int, str]]


class CoatSettings(_GuideSettings, total=False):
    seed: int | None
    crop: tuple[int, int, int, int] | list[int] | None
    size: _Size | None
    periodic: bool
    keep_clear: Exemplar | ImageSource | None
    frame: bool
    protection: _Protection
    method: Literal["blend", "dots"]
    code: Literal["auto", "torus", "grid"]
    component: Literal["auto", "y", "cb", "cr"]
    shrink: int
    block: int
    strength: int
    variation: int
    order: Literal["hilbert", "random", "scanline"]
    search: Literal["similarity", "coherence", "exhaustive"]
    window: int
    region: int
    threshold: int
    screening: int
    recoats: int


class AnnealSettings(_GuideSettings, total=False):
    seed: int | None
    weights: Sequence[float]
    size: _Size | None
    periodic: bool
    keep_clear: Exemplar | ImageSource | None
    protection: _Protection
    extend: bool
    mask: Exemplar | ImageSource | None
    target: Exemplar | ImageSource | None
    ipp: int
    colours: int
    threshold: int
    dither: bool
    shrink: int
    scales: int
    symmetric: bool
    wrap_samples: bool
    scale: int
    distance: Literal["hellinger", "jsd", "triangular", "l1", "l2"]
    method: Literal["anneal", "climb", "staged"]
    move: Literal["fitting", "sample", "random"]
    block: int
    vary_block: bool
    heat: int
    start_temperature: float | None
    end_temperature: float | None
    coolings: int
    iterations: int


class SimulateSettings(TypedDict, total=False):
    seed: int | None
    ratios: Sequence[float]
    size: _Size | None
    scheme: Literal["basic", "vectors", "predictor", "context", "directional", "smooth"]
    sweep: int
    scan: Literal["hilbert", "raster", "peano"]
    vector: int
    phrase: int
    context: int
    bands: int
    shrink: int


class _PageSettings(TypedDict, total=False):
    """A length is text with a unit, or a number of millimetres."""

    trim: str | tuple[str | float, str | float] | None
    bleed: str | float | None
    repeat: Literal["straight", "half-drop", "brick"] | None
    logo: StrPath | None


class TileDesign(_PageSettings, TileSettings, total=False):
    tile_width: str | float | None


class CoatDesign(_PageSettings, CoatSettings): ...


class AnnealDesign(_PageSettings, AnnealSettings): ...


class SimulateDesign(_PageSettings, SimulateSettings): ...


class _BatchOptions(TypedDict, total=False):
    password: str | None
    encoding: str | None
    labels: StrPath | None
    width_mm: float
    paper: str
    public: bool
    watch: Callable[[Frame], None] | None


class TileBatch(_BatchOptions, TileSettings): ...


class CoatBatch(_BatchOptions, CoatSettings): ...


class AnnealBatch(_BatchOptions, AnnealSettings): ...


class SimulateBatch(_BatchOptions, SimulateSettings): ...
