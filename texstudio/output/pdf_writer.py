"""Writing a tree of groups as one PDF page. Section numbers are those of ISO 32000-1.

ReportLab's canvas has no ICC colours or output intents, so this uses its objects directly.
"""

import hashlib
import math
import zlib
from collections.abc import Iterator
from itertools import count
from typing import Any, Literal
from weakref import WeakKeyDictionary

import numpy as np
from reportlab.pdfbase.pdfdoc import PDFArray, PDFDictionary, PDFDocument, PDFStream, PDFString
from reportlab.pdfgen.canvas import Canvas

from texstudio.imaging.pdf import TEXTURE_TAG
from texstudio.imaging.pixels import Array, Pixels
from texstudio.output.groups import Group, Use, format_numbers, format_path
from texstudio.output.pdf import POINTS_PER_MM
from texstudio.output.profiles import Profile, srgb_profile
from texstudio.output.sheet import Sheet
from texstudio.vector.drawing import Fill, Picture, Rectangle, Segment, is_even_odd, segments_of

ColourSpace = Profile | Literal["sRGB", "grey", "device"]
"""`device` is untagged RGB, which a renderer copies to its bitmap without rounding."""
MAX_SIDE_UNITS = 14_400
"""The longest side of a page (annex C.2): 5,080 mm, unless the page has a larger unit."""
_OPERATORS = {"M": "# # m ", "L": "# # l ", "C": "# # # # # # c ", "Z": "h "}
_COLOUR_OPERATORS = {"sRGB": "scn", "grey": "g", "device": "rg"}
_Named = tuple[str, Any]
"""An XObject, and its name among the resources."""
_FRAME = Group("frame", (0, 0, 1, 1), (), shared=True)
"""The empty form that carries a texture's tag."""
_outlines: WeakKeyDictionary[Fill, dict[int, str]] = WeakKeyDictionary()
"""Writing a path is most of the work, and a tile is rendered several times before it is saved."""


def user_unit(sheet: Sheet) -> int:
    """The points in each of the page's units."""
    return math.ceil(round(max(sheet.media[2:]) * POINTS_PER_MM / MAX_SIDE_UNITS, 9))


def write_pdf(root: Group, sheet: Sheet, space: ColourSpace = "sRGB") -> bytes:
    """`root` is in the sheet's millimetres."""
    unit = user_unit(sheet)
    scale, (left, top, _, height) = POINTS_PER_MM / unit, sheet.media

    def page_box(box: Rectangle) -> str:
        x, y = box[0] - left, top + height - box[1]
        corners = x, y - box[3], x + box[2], y
        return f"[ {format_numbers((mm * scale for mm in corners), 4)} ]"

    writer = _Writer(space)
    matrix = scale, 0, 0, -scale, -left * scale, (top + height) * scale
    boxes = {"MediaBox": sheet.media, "BleedBox": sheet.bleed, "TrimBox": sheet.trim}
    entries: dict[str, Any] = {name: page_box(box) for name, box in boxes.items()}
    if unit > 1:
        entries["UserUnit"] = unit
    return writer.write(Use(root, matrix), entries, sheet.marks)


def write_pixel_pdf(root: Group) -> bytes:
    """A page to be rasterised at once, whose units are the pixels of the group's box."""
    width, height = root.box[2:]
    page = {"MediaBox": f"[ 0 0 {width} {height} ]"}
    return _Writer("device").write(Use(root, (1, 0, 0, -1, 0, height)), page, [])


class CanvasWriter:
    """Draws groups in sRGB on the pages of a ReportLab canvas. Shared ones are stored once."""

    def __init__(self, canvas: Canvas) -> None:
        self._canvas, self._document = canvas, canvas._doc
        self._writer = _Writer("sRGB", self._document)

    def draw(self, root: Group, left: float, top: float) -> None:
        """Lengths are in mm, and the group's origin is placed from the page's lower left corner."""
        name, form = self._writer.form(root)
        self._document.addForm(name, form)
        self._canvas.saveState()
        self._canvas.transform(*(POINTS_PER_MM * each for each in (1, 0, 0, -1, left, top)))
        self._canvas.doForm(name)
        self._canvas.restoreState()


class _Writer:
    def __init__(self, space: ColourSpace, document: PDFDocument | None = None) -> None:
        self._space = space
        self._document = document or PDFDocument(invariant=True, pdfVersion=(1, 7))
        self._digest = hashlib.sha256()
        self._forms: WeakKeyDictionary[Group, _Named] = WeakKeyDictionary()
        self._images: WeakKeyDictionary[Picture, _Named] = WeakKeyDictionary()
        self._numbers = count(1)
        self._is_translucent = False
        self._colour_space: Any = "/DeviceGray" if space == "grey" else "/DeviceRGB"
        if isinstance(space, Profile):
            self._colour_space = "/DeviceCMYK"
        elif space == "sRGB":
            profile = self._stream(srgb_profile(), N=3, Alternate="/DeviceRGB")
            self._colour_space = self._document.Reference(PDFArray(["/ICCBased", profile]))

    def write(self, root: Use, entries: dict[str, Any], marks: list[Rectangle]) -> bytes:
        document = self._document
        resources: dict[str, dict[str, Any]] = {}
        lines = list(self._use(root, resources))
        if marks:
            resources.setdefault("ColorSpace", {})["All"] = self._registration()
            bars = [f"{format_numbers(mark, 4)} re f" for mark in marks]
            lines += [f"q {format_numbers(root.matrix)} cm /All cs 1 scn", *bars, "Q"]
        page = PDFDictionary(entries | {"Type": "/Page", "Resources": _nested(resources)})
        page["Contents"] = self._stream("\n".join(lines).encode())
        if self._is_translucent and self._space != "device":
            # Without this, the viewer chooses the colour space in which layers are blended.
            page["Group"] = PDFDictionary({"S": "/Transparency", "CS": self._colour_space})
        pages = {"Type": "/Pages", "Count": 1, "Kids": PDFArray([document.Reference(page)])}
        page["Parent"] = document.Reference(PDFDictionary(pages))
        document.Catalog = PDFDictionary({"Type": "/Catalog", "Pages": page["Parent"]})
        document.Catalog["ViewerPreferences"] = PDFDictionary({"PrintScaling": "/None"})
        if isinstance(self._space, Profile):
            document.Catalog["OutputIntents"] = PDFArray([self._output_intent(self._space)])
        about = {"Title": "Texture", "Creator": "Texture Studio"}
        document.info = PDFDictionary({key: PDFString(text) for key, text in about.items()})
        document.info["Trapped"] = "/False"
        document.updateSignature(self._digest.hexdigest())
        return document.format()

    def _stream(self, data: bytes, **entries: Any) -> Any:
        return self._document.Reference(self._packed(data, **entries))

    def _packed(self, data: bytes, **entries: Any) -> PDFStream:
        if self._space != "device":
            data, entries["Filter"] = zlib.compress(data), "/FlateDecode"
            self._digest.update(data)
        return PDFStream(PDFDictionary(entries), data)

    def _output_intent(self, profile: Profile) -> Any:
        """Says which press the CMYK amounts are meant for (section 14.11.5)."""
        return PDFDictionary(
            {
                "Type": "/OutputIntent",
                "S": "/GTS_PDFX",
                "OutputConditionIdentifier": PDFString("Custom"),
                "Info": PDFString(profile.name),
                "DestOutputProfile": self._stream(profile.data, N=4),
            }
        )

    def _registration(self) -> Any:
        """The colorant All, which prints on every plate (section 8.6.6.4)."""
        paper, black = ("[0 0 0 0]", "[1 1 1 1]")
        if not isinstance(self._space, Profile):
            paper, black = ("[1]", "[0]") if self._space == "grey" else ("[1 1 1]", "[0 0 0]")
        tint = {"FunctionType": 2, "Domain": "[0 1]", "C0": paper, "C1": black, "N": 1}
        return PDFArray(["/Separation", "/All", self._colour_space, PDFDictionary(tint)])

    def form(self, group: Group) -> _Named:
        """The group as a form XObject that is not yet in the document."""
        resources: dict[str, dict[str, Any]] = {}
        content = "\n".join(self._paint(group, resources)).encode()
        # A form is clipped to its box, and a clip along a tile's edge would show as a hairline.
        left, top, width, height = group.box
        room = left - width, top - height, left + 2 * width, top + 2 * height
        entries = {"BBox": f"[ {format_numbers(room)} ]", "Resources": _nested(resources)}
        form = self._packed(content, Type="/XObject", Subtype="/Form", **entries)
        return f"{group.name.title()}{next(self._numbers)}", form

    def _name_of(self, group: Group, resources: dict[str, dict[str, Any]]) -> str:
        if group not in self._forms:
            name, form = self.form(group)
            self._forms[group] = name, self._document.Reference(form)
        name, reference = self._forms[group]
        resources.setdefault("XObject", {})[name] = reference
        return name

    def _use(self, use: Use, resources: dict[str, dict[str, Any]]) -> Iterator[str]:
        placing = f"q {format_numbers(use.matrix)} cm"
        if use.group.shared:
            yield f"{placing} /{self._name_of(use.group, resources)} Do Q"
        else:
            yield from (placing, *self._paint(use.group, resources), "Q")

    def _paint(self, group: Group, resources: dict[str, dict[str, Any]]) -> Iterator[str]:
        if group.clipped:
            yield f"{format_numbers(group.box)} re W n"
        if group.is_texture:
            size = "/Width {} /Height {}".format(*group.box[2:])
            yield f"/{TEXTURE_TAG} << {size} >> BDC /{self._name_of(_FRAME, resources)} Do EMC"
        fills = [layer for layer in group.layers if isinstance(layer, Fill)]
        colours = iter(self._colour_operations(fills))
        if fills and self._space == "sRGB":
            resources.setdefault("ColorSpace", {})["sRGB"] = self._colour_space
            yield "/sRGB cs"
        for layer in group.layers:
            if isinstance(layer, Use):
                yield from self._use(layer, resources)
            elif isinstance(layer, Picture):
                name, image = self._image(layer)
                resources.setdefault("XObject", {})[name] = image
                left, top, width, height = layer.box
                matrix = format_numbers((width, 0, 0, -height, left, top + height), group.decimals)
                yield f"q {matrix} cm /{name} Do Q"
            else:
                painting = f"{next(colours)}\n{_fill_operations(layer, group.decimals)}"
                if layer.opacity < 1:
                    self._is_translucent = True
                    name = f"Opacity{round(layer.opacity * 10_000)}"
                    state = PDFDictionary({"ca": format_numbers([layer.opacity], 4)})
                    resources.setdefault("ExtGState", {})[name] = state
                    painting = f"q /{name} gs {painting} Q"
                yield painting

    def _colour_operations(self, fills: list[Fill]) -> list[str]:
        if not fills:
            return []
        operator = "k" if isinstance(self._space, Profile) else _COLOUR_OPERATORS[self._space]
        amounts = self._components(np.array([[fill.colour for fill in fills]], np.uint8))[0]
        # Renderers that round down must reach the same byte as those that round.
        shares = np.ceil(amounts / 255 * 10_000) / 10_000
        return [f"{format_numbers(each, 4)} {operator}" for each in shares.tolist()]

    def _components(self, colours: Pixels) -> Array:
        if isinstance(self._space, Profile):
            return self._space.separate(colours)
        return colours[..., :1] if self._space == "grey" else colours

    def _image(self, picture: Picture) -> _Named:
        pixels = picture.pixels
        if picture not in self._images:
            entries: dict[str, Any] = {"Type": "/XObject", "Subtype": "/Image"}
            entries |= {"Width": pixels.shape[1], "Height": len(pixels), "BitsPerComponent": 8}
            entries["Interpolate"] = "false" if picture.sharp else "true"
            if pixels.shape[2] == 4 and pixels[..., 3].min() < 255:
                self._is_translucent = True
                alpha = pixels[..., 3].tobytes()
                entries["SMask"] = self._stream(alpha, ColorSpace="/DeviceGray", **entries)
            data = self._components(pixels[..., :3]).tobytes()
            image = self._stream(data, ColorSpace=self._colour_space, **entries)
            self._images[picture] = f"Picture{next(self._numbers)}", image
        return self._images[picture]


def _nested(resources: dict[str, dict[str, Any]]) -> Any:
    return PDFDictionary({kind: PDFDictionary(named) for kind, named in resources.items()})


def _fill_operations(fill: Fill, decimals: int) -> str:
    known = _outlines.setdefault(fill, {})
    if decimals not in known:
        outline = format_path(_unsnapped(list(segments_of(fill.path))), _OPERATORS, decimals)
        known[decimals] = outline and f"{outline} {'f*' if is_even_odd(fill.path) else 'f'}"
    return known[decimals]


def _unsnapped(segments: list[Segment]) -> list[Segment]:
    """Give a lone rectangle more corners. poppler and PDFium would move its sides to whole pixels,
    and so out of line with the shapes that continue it in the next tile."""
    commands = "".join(command for command, _ in segments[:7])
    if commands not in ("MLLL", "MLLLZ", "MLLLL", "MLLLLZ"):
        return segments
    (x0, y0), (x1, y1) = segments[0][1], segments[1][1]
    thirds = [("L", (x0 + (x1 - x0) * k / 3, y0 + (y1 - y0) * k / 3)) for k in (1, 2)]
    return [segments[0], *thirds, *segments[1:]]
