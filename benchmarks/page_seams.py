"""Hairlines in other programs' renderings of our pages, at 72 and at 600 dpi."""

import tempfile
from pathlib import Path

import texstudio
from benchmarks.common import SHIPPED_SETS, header, row
from tests.output.pages import PAGES, TILES
from tests.output.renderers import REFERENCE_DPI, RENDERERS, hairline, is_installed
from texstudio.imaging.pixels import on_white
from texstudio.output.raster import render_page


def hairlines(result, renderers):
    """For each renderer, the strength of the plainest one at each resolution."""
    files = {suffix: result.encoded(suffix) for suffix in (".pdf", ".svg")}
    reference = on_white(render_page(result.artwork(), result.layout, REFERENCE_DPI))
    for render, suffix, _ in map(RENDERERS.get, renderers):
        strengths = (hairline(render(files[suffix], dpi), dpi, reference) for dpi in (72, 600))
        yield " / ".join(map(str, strengths))


def main():
    renderers = list(filter(is_installed, RENDERERS))
    header("8-bit steps at 72 / 600 dpi", *renderers)
    with tempfile.TemporaryDirectory() as folder:
        for kind, make in PAGES.items():
            row(kind, *hairlines(make(Path(folder)), renderers))
    for name in SHIPPED_SETS:
        row(name, *hairlines(texstudio.tiles(name, **TILES), renderers))


if __name__ == "__main__":
    main()
