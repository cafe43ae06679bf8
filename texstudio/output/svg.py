"""Writing a tree of groups as SVG 1.1, the version that drawing programs open."""

import base64
import io
from collections import Counter
from collections.abc import Iterator

from PIL import Image

from texstudio.output.groups import IDENTITY, Group, Use, format_numbers, format_path, walk
from texstudio.output.sheet import Sheet
from texstudio.vector.drawing import Fill, Picture, Rectangle, is_even_odd, segments_of

_NAMESPACES = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
_COMMANDS = {"M": "M# # ", "L": "L# # ", "C": "C# # # # # # ", "Z": "Z"}
_SHARP = ' image-rendering="optimizeSpeed" style="image-rendering:pixelated"'
"""SVG 1.1's way of asking for square pixels, then that of browsers."""


def write_svg(root: Group, sheet: Sheet) -> bytes:
    """`root` is in the sheet's millimetres."""
    counts: Counter[str] = Counter()
    ids = {}
    for group in walk(root):
        counts[group.name] += 1
        ids[group] = f"{group.name}-{counts[group.name]}"
    left, top, width, height = sheet.media
    across, down = (format_numbers([side], 4) for side in (width, height))
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<svg {_NAMESPACES} version="1.1" width="{across}mm" height="{down}mm" '
        f'viewBox="0 0 {across} {down}">',
        "<defs>",
    ]
    for group, name in ids.items():
        if group.clipped:
            lines.append(f'<clipPath id="{name}-clip"><rect {_placed(group.box)}/></clipPath>')
        if group.shared:
            lines += _group(group, ids)
    lines += ["</defs>", f'<g transform="translate({format_numbers((-left, -top))})">']
    lines += _group(root, ids)
    if sheet.marks:
        bars = [f"<rect {_placed(mark)}/>" for mark in sheet.marks]
        lines += ['<g id="crop-marks" fill="#000000">', *bars, "</g>"]
    return "\n".join([*lines, "</g>", "</svg>", ""]).encode()


def _group(group: Group, ids: dict[Group, str], transform: str = "") -> Iterator[str]:
    clip = f' clip-path="url(#{ids[group]}-clip)"' if group.clipped else ""
    yield f'<g id="{ids[group]}"{transform}{clip}>'
    for layer in group.layers:
        if isinstance(layer, Use):
            moves = layer.matrix != IDENTITY
            placing = f' transform="matrix({format_numbers(layer.matrix)})"' if moves else ""
            if layer.group.shared:
                yield f'<use xlink:href="#{ids[layer.group]}"{placing}/>'
            else:
                yield from _group(layer.group, ids, placing)
        else:
            yield _path(layer, group.decimals) if isinstance(layer, Fill) else _image(layer)
    yield "</g>"


def _path(fill: Fill, decimals: int) -> str:
    outline = format_path(list(segments_of(fill.path)), _COMMANDS, decimals)
    rule = ' fill-rule="evenodd"' if is_even_odd(fill.path) else ""
    opacity = f' fill-opacity="{format_numbers([fill.opacity], 4)}"' if fill.opacity < 1 else ""
    return f'<path fill="#{bytes(fill.colour).hex()}"{rule}{opacity} d="{outline}"/>'


def _image(picture: Picture) -> str:
    file = io.BytesIO()
    Image.fromarray(picture.pixels).save(file, "PNG")
    return (
        f'<image {_placed(picture.box)} preserveAspectRatio="none"{_SHARP * picture.sharp} '
        f'xlink:href="data:image/png;base64,{base64.b64encode(file.getvalue()).decode()}"/>'
    )


def _placed(box: Rectangle) -> str:
    named = zip(("x", "y", "width", "height"), box, strict=True)
    return " ".join(f'{name}="{format_numbers([value])}"' for name, value in named)
