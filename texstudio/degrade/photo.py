"""An image formation model in linear light: halftone print, illumination, optics and sensor.

The writers were tuned on the `camera` model and not on this one, so this one is an independent test
of a texture. It is still a model: figures measured with it are reported as simulated.
"""

from dataclasses import dataclass
from functools import lru_cache

import cv2
import numpy as np

from texstudio.degrade import light, printer, sensor
from texstudio.degrade.camera import MARGIN, desk
from texstudio.degrade.view import View
from texstudio.imaging.pixels import MM_PER_INCH, Array, Pixels, Size, on_white, size_of

_SHEET_OVERSAMPLING = 1.5
"""Sheet pixels per photo pixel, enough for resampling to add little blur of its own."""
_AMBIENT = 0.3
"""The share of the light that comes from all round, and so still reaches a bottle's sides."""
_MAX_COLOUR_CAST = 0.1
"""The most that white balance is off in a channel, as at the `phone` level."""
_SIDE_PER_DIAGONAL = 1.1
"""The default photo's side over the print's diagonal, which leaves paper around every corner."""


@dataclass(frozen=True)
class Conditions:
    """How strong each effect is. Directions, places and noise come from a photo's seed.

    The defaults are an ordinary photo: span, exposure and veil are near the medians of the
    benchmarks' real photos, and blur and sharpening near their sharper quartile.
    """

    span: int = 430
    """The pixels that the print's longer side covers."""
    photo_size: Size | None = None
    """The default is a square crop that just holds the print."""
    print_mm: float = 60
    """The print's longer side."""
    ruling: float | None = 150
    """The screen's lines per inch: 150 for offset, 106 for an office laser. None is ideal ink."""
    dot_gain: float = 0.03
    """The area that a 50% dot gains beyond the profile's allowance. Presses hold it to 0.04."""
    turn: float = 180
    """The most that the print is turned about the lens's axis, in degrees."""
    tilt: float = 15
    """The angle by which the print faces away from the lens, in degrees."""
    curve: float = 0
    """The degrees of a cylinder that the print's width covers. Beyond 120 its sides are lost."""
    exposure: float = 0.45
    """The paper's brightness in the photo, in linear light, where 1 is white."""
    falloff: float = 0.5
    """The stops by which the light changes across the print."""
    shadow: float = 0
    """The share of the light that is lost behind a hard edge."""
    veil: float = 0.02
    """Veiling glare over the whole photo, as a share of the paper's brightness."""
    glare: float = 0
    """A highlight's peak, as a share of the paper's brightness."""
    defocus: float = 0.004
    """The blur disc's radius as a share of the span. It is twice an equivalent Gaussian's sigma."""
    motion: float = 0
    """The motion blur's length as a share of the span."""
    gain: float = 2
    """The sensor's gain, where 1 is ISO 100."""
    sharpening: float = 0.5
    quality: int = 85
    """The JPEG quality."""


def photograph(image: Pixels, conditions: Conditions, seed: int) -> tuple[bytes, list[list[float]]]:
    """A JPEG, and the image's corners in it: from its own top left, then along its top edge.

    One seed gives the same pose, backdrop and directions under any conditions.
    """
    rng = np.random.default_rng(seed)
    half = np.divide(size_of(image), 2 * max(size_of(image)))
    side = round(conditions.span * 2 * float(np.hypot(*half)) * _SIDE_PER_DIAGONAL)
    axis = rng.uniform(0, 2 * np.pi)
    tilt = conditions.tilt * np.cos(axis), conditions.tilt * np.sin(axis)
    view = View(
        conditions.photo_size or (side, side),
        conditions.span,
        turn=rng.uniform(-conditions.turn, conditions.turn),
        # A bottle looks alike from every side, so a tilt about its axis would only hide an edge.
        tilt=(tilt[0], 0) if conditions.curve else tilt,
        curvature=float(np.radians(conditions.curve) / (2 * half[0])),
    )
    radiance = illuminate(print_sheet(image, conditions), view, conditions, seed)
    angle, length = rng.uniform(0, np.pi), conditions.motion * conditions.span
    pixels = capture(radiance, conditions, (length * np.cos(angle), length * np.sin(angle)), rng)
    corners = view.project(half * [[-1, -1], [1, -1], [1, 1], [-1, 1]])
    return sensor.to_jpeg(pixels, conditions.quality), corners.round(2).tolist()


def print_sheet(image: Pixels, conditions: Conditions) -> Array:
    """The print's reflectance, at about the resolution that the photo needs."""
    scale = conditions.span * _SHEET_OVERSAMPLING / max(size_of(image))
    width, height = (max(1, round(side * scale)) for side in size_of(image))
    if conditions.ruling is None:
        return printer.continuous_tone(on_white(image), (width, height))
    cells = conditions.ruling * conditions.print_mm / MM_PER_INCH
    return _cached_halftone(
        image.tobytes(), image.shape, (width, height), cells, conditions.dot_gain
    )


@lru_cache(4)
def _cached_halftone(
    pixels: bytes, shape: tuple[int, ...], size: Size, cells: float, dot_gain: float
) -> Array:
    """Cached, since halftoning takes as long as a photo and a print is photographed many times."""
    image = on_white(np.frombuffer(pixels, np.uint8).reshape(shape))
    sheet = printer.halftone(image, size, cells, dot_gain)
    # A blur of half a photo pixel models the area over which the sensor gathers light, and limits
    # the moiré.
    return cv2.GaussianBlur(sheet, (0, 0), _SHEET_OVERSAMPLING / 2)


def illuminate(sheet: Array, view: View, conditions: Conditions, seed: int) -> Array:
    """The light that reaches the lens from the sheet, its paper margin and a desk behind them."""
    rng = np.random.default_rng([seed, 1])
    x, y, facing = view.cast_rays()
    (width, height), scale = size_of(sheet), max(size_of(sheet))
    columns, rows = x * scale + (width - 1) / 2, y * scale + (height - 1) / 2
    paper = cv2.remap(sheet, columns, rows, cv2.INTER_LINEAR, borderValue=(1, 1, 1))
    paper_extent = width / scale / 2 + MARGIN, height / scale / 2 + MARGIN
    on_paper = (np.abs(x) < paper_extent[0]) & (np.abs(y) < paper_extent[1]) & (facing > 0)
    radiance = cv2.copyTo(paper, on_paper.view(np.uint8), desk(view.photo_size, rng) ** 2)

    irradiance = light.falloff(x, y, conditions.falloff, rng) * light.shadow(
        x, y, conditions.shadow, rng
    )
    irradiance *= _AMBIENT + (1 - _AMBIENT) * facing  # Lambert's law, for a lamp near the camera
    stray = conditions.veil + conditions.glare * light.highlight(x, y, rng) * on_paper
    radiance = radiance * cv2.merge([irradiance] * 3) + cv2.merge([stray] * 3)
    return cv2.transform(
        radiance,
        np.diag(conditions.exposure * (1 + rng.uniform(-_MAX_COLOUR_CAST, _MAX_COLOUR_CAST, 3))),
    )


def capture(
    radiance: Array, conditions: Conditions, motion: tuple[float, float], rng: np.random.Generator
) -> Pixels:
    """Blur, expose and develop that light, while the picture moves by `motion` pixels."""
    blurred = sensor.blur(radiance, conditions.defocus * conditions.span, motion)
    return sensor.develop(sensor.expose(blurred, conditions.gain, rng), conditions.sharpening)
