"""Why an image gave no message, and what to try: from what was measured, and nothing more."""

from dataclasses import replace

import numpy as np

from texstudio.engines.readers import Sighting
from texstudio.vision.mesh import Box, Mesh
from texstudio.vision.outlines import PRINT_LIKE_SCORE, Outline
from texstudio.vision.quads import side_lengths
from texstudio.vision.quality import Quality, measure_quality
from texstudio.vision.scene import Scene

_CLEAR_VIEW = 0.05
"""With under this share of doubtful cells, a better photo would not help."""
_DARK = 40
"""The 8-bit level of paper under which JPEG leaves a print only a few levels. In photos of real
scenes, every print that failed for want of light had less."""
_NOT_BLANK = 0.02
"""The score of an outline that may be a print, however blurred. Blank shapes score less."""
_ANY_PRINT = 135.0, 0.009
"""The least pixels and the most blur for a print of which nothing is known: those of the coarsest
codes that hold 32 bytes, which are 21 tiles or 12 blocks of dots a side."""
_WHOLE = Box(0, 0, 1, 1)


def why_none(scene: Scene, sighting: Sighting | None, advice: str) -> str:
    """`advice` says which tilesets were tried."""
    if sighting is None:
        return f"No texture was found. {_likely_cause(scene, advice)}"
    opening = f"No message in the {sighting.description} that were found"
    if (sighting.confidence < 0.5).mean() >= _CLEAR_VIEW:
        if fault := sighting.quality and _fault(sighting.quality):
            return f"{opening}. The texture {fault}"
        return f"{opening}, and many are unclear. Try again without glare or anything in the way."
    opening += ", though they are clear."
    if sighting.quality and sighting.quality.cut_off:
        return f"{opening} The texture is cut off, so show more of it. Or none was hidden."
    return f"{opening} Either none was hidden, or too little of the texture is there."


def hint_for(sighting: Sighting) -> str:
    """For a texture that is followed from frame to frame."""
    fault = _fault_in_frames(sighting)
    return f"No message yet. {fault or 'Move or turn the texture slowly, to show all of it.'}"


def why_none_in_frames(sighting: Sighting) -> str:
    """The same, once the frames have run out."""
    fault = _fault_in_frames(sighting)
    advice = fault or "Either none was hidden, or too little was shown. Move or turn it slowly."
    return f"A texture was followed, but gave no message. {advice}"


def _fault_in_frames(sighting: Sighting) -> str | None:
    """The texture may well be cut off in each frame."""
    fault = sighting.quality and _fault(replace(sighting.quality, cut_off=False))
    unclear = (sighting.confidence < 0.5).mean() >= _CLEAR_VIEW
    return f"The texture {fault}" if fault and unclear else None


def _likely_cause(scene: Scene, advice: str) -> str:
    pyramid = scene.pyramid
    if np.percentile(pyramid.colour(pyramid.level_within(256)), 99) < _DARK:
        return "The image is too dark. Add light."
    outline = _likeliest_print(scene)
    if scene.barcodes and not (outline and outline.score >= PRINT_LIKE_SCORE):
        return f"There is a QR code, which any phone's camera reads. {advice}"
    if outline:
        quality = measure_quality(pyramid, Mesh.of_quad(outline.quad, _WHOLE), _WHOLE, _ANY_PRINT)
        if fault := _fault(quality):
            return f"The likeliest part of the image {fault}"
        if outline in scene.outlines_with_grid:
            return f"There is a grid, and if it is of tiles, their tileset is unknown. {advice}"
    return advice


def _likeliest_print(scene: Scene) -> Outline | None:
    """Blur takes a print's texture away, but not its size, nor the paper on three sides."""
    prints = [
        each
        for each in scene.outlines
        if each in scene.outlines_with_grid or (each.paper_sides >= 3 and each.score >= _NOT_BLANK)
    ]
    return max(prints, key=lambda each: each.score * side_lengths(each.quad).min(), default=None)


def _fault(quality: Quality) -> str | None:
    """The worst, as the end of a sentence and another that says what to do."""
    small = 0 if quality.cut_off else quality.min_pixels / max(quality.pixels, 1)
    faults = {
        "is too dark. Add light.": _DARK / max(quality.white, 1),
        f"is too small, at {quality.pixels:.0f} pixels across. Move closer.": small,
        "is blurred. Hold the camera still, and let it focus.": quality.blur / quality.max_blur,
        "is cut off. Bring all of it into view.": float(quality.cut_off),
    }
    worst = max(faults, key=faults.__getitem__)
    return worst if faults[worst] >= 1 else None
