"""Nothing outside an SVG is followed, and what a small file can unfold into is bounded."""

import base64
import gzip
import threading
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, HTTPServer
from xml.etree.ElementTree import tostring

import numpy as np
import pytest

from tests.vector.svg_samples import BLUE, RED, svg
from texstudio import InputError, load_image
from texstudio.output.save import save_image
from texstudio.vector import svg_processes, svg_sanitising, svg_text, svg_worker
from texstudio.vector.loading import load_drawing
from texstudio.vector.svg_images import data_url
from texstudio.vector.svg_rendering import render
from texstudio.vector.svg_sanitising import sanitise

GROUND = '<rect id="ground" width="100" height="100" fill="blue"/>'
BOX = 'width="100" height="100"'
LINKS = {
    "image": f'<image href="AT/red.png" {BOX}/>',
    "xlink image": f'<image xlink:href=" AT/red.svg" {BOX}/>',
    "other prefix": f'<image xmlns:l="http://www.w3.org/1999/xlink" l:href="AT/red.png" {BOX}/>',
    "use": '<use href="AT/red.svg#red"/>',
    "filter image": f'<filter id="f"><feImage href="AT/red.png"/></filter><rect {BOX} fill="none"'
    ' filter="url(#f)"/>',
    "paint": f'<rect {BOX} style="fill:URL(AT/red.svg#red)"/>',
    "import": "<style>@import url(AT/red.css);</style>",
    "font": "<style>@font-face{font-family:a;src:url(AT/a.ttf)}</style>",
    "include": '<include xmlns="http://www.w3.org/2001/XInclude" href="AT/red.svg"/>',
    "html": f'<foreignObject {BOX}><img src="AT/red.png"/></foreignObject>',
    "script": '<script href="AT/a.js">ground.setAttribute("fill", "red")</script>',
    "handler": "<g onload=\"fetch('AT/a.js')\"/>",
    "animation": '<set href="#ground" attributeName="fill" to="url(AT/red.svg#red)"/>',
}


@pytest.fixture
def files(tmp_path, monkeypatch):
    """A folder of red things, which is also the working folder."""
    save_image(tmp_path / "red.png", np.full((4, 4, 4), RED, np.uint8))
    (tmp_path / "red.svg").write_text(svg(f'<rect id="red" {BOX} fill="red"/>'))
    (tmp_path / "red.css").write_text("rect {fill: red}")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(scope="module")
def server():
    """The address of a server of the tests' own, and the paths that it is asked for."""
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    with HTTPServer(("127.0.0.1", 0), Handler) as mock:
        thread = threading.Thread(target=mock.serve_forever, args=(0.01,))
        thread.start()
        connection = HTTPConnection(*mock.server_address)
        connection.request("GET", "/probe")
        connection.getresponse().close()
        assert asked.pop() == "/probe"
        yield "http://{}:{}".format(*mock.server_address), asked
        mock.shutdown()
        thread.join()


def test_the_renderer_alone_would_follow_a_link(files):
    text = svg(GROUND + LINKS["image"].replace("AT", files.as_posix()))
    assert tuple(load_image(svg_worker.render_png({"svg_string": text}))[50, 50]) == RED[:3]


@pytest.mark.parametrize("link", LINKS.values(), ids=LINKS)
def test_no_link_or_script_is_followed_and_a_note_says_so(link, files, server):
    places = (".", files.as_posix(), files.as_uri(), server[0])
    opened = sanitise(svg(GROUND + "".join(link.replace("AT", at) for at in places)), "a.svg")
    assert (render(opened, (8, 8)) == BLUE).all() and server[1] == []
    assert "a.svg is drawn without its" in opened.notes[0]
    assert not any(word in tostring(opened.root) for word in (b"red", b"a.js", b"a.ttf"))


def test_an_embedded_svg_cannot_pass_as_an_image_and_bring_its_own_links(files):
    inner = svg(LINKS["image"].replace("AT", files.as_posix())).encode()
    href = f"data:image/png;base64,{base64.b64encode(inner).decode()}"
    opened = sanitise(svg(f'{GROUND}<image href="{href}" {BOX}/>'), "a.svg")
    assert (render(opened, (8, 8)) == BLUE).all() and "not PNG" in opened.notes[0]


@pytest.mark.parametrize(
    "prolog",
    [
        '<!DOCTYPE svg SYSTEM "AT/red.dtd">',
        '<!DOCTYPE svg [<!ENTITY % p SYSTEM "AT/red.dtd"> %p;]>',
        '<!DOCTYPE svg [<!ATTLIST rect opacity CDATA "0">]>',
        '<?xml-stylesheet href="AT/red.css"?>',
    ],
)
def test_a_prolog_has_no_effect(prolog, files, server):
    (files / "red.dtd").write_text('<!ATTLIST rect opacity CDATA "0">')
    for at in (files.as_uri(), server[0]):
        opened = sanitise(svg(GROUND, prolog=prolog.replace("AT", at)), "a.svg")
        assert (render(opened, (8, 8)) == BLUE).all() and server[1] == []


def test_entities_are_never_expanded(files, server):
    laughs = "".join(f'<!ENTITY e{k} "{f"&e{k + 1};" * 10}">' for k in range(9))
    outside = (f'<!ENTITY e0 SYSTEM "{at}/red.css">' for at in (files.as_uri(), server[0]))
    for entities in (laughs + '<!ENTITY e9 "ha">', *outside):
        with pytest.raises(InputError, match="entities, which are never expanded"):
            sanitise(svg("<text>&e0;</text>", prolog=f"<!DOCTYPE svg [{entities}]>"), "a.svg")
    disguised = f'<!DOCTYPE svg [<!ENTITY ns_ai SYSTEM "{files.as_uri()}/red.css">]>'
    opened = sanitise(svg("<text>&ns_ai;</text>", prolog=disguised), "a.svg")
    assert opened.root.find(".//text").text == "urn:adobe:ai" and server[1] == []


CLONES = "".join(f'<g id="a{k}">' + f'<use href="#a{k + 1}"/>' * 10 + "</g>" for k in range(9))
BOMBS = {
    "clones": (CLONES + '<rect id="a9"/>', "copies come to over"),
    "a loop": ('<g id="a"><use href="#a"/></g>', "contains itself"),
    "depth": ("<g>" * 5000 + "</g>" * 5000, "over 120 deep"),
    "rules": ("<style>" + ".a{fill:red}" * 3000 + "</style>" + '<g class="a"/>' * 3000, "too many"),
    "ancestors": (f"<style>a{' g' * 9}{{fill:red}}</style>" + "<g>" * 90 + "</g>" * 90, "too many"),
    "a selector": (f"<style>g{'>g' * 1200}{{fill:red}}</style>", "nested too deeply"),
}


@pytest.mark.parametrize(("body", "words"), BOMBS.values(), ids=BOMBS)
def test_a_bomb_is_refused_before_it_is_drawn(body, words):
    with pytest.raises(InputError, match=f"^a.svg: .*{words}"):
        sanitise(svg(body), "a.svg")


def test_selectors_and_links_that_would_take_hours_are_left_out():
    body = f'<style>b~*~*~*~*{{fill:red}}</style><rect fill="{"url(#" * 200_000}"/>' + "<g/>" * 500
    assert "complex CSS selectors and links" in sanitise(svg(body), "a.svg").notes[0]


def test_what_is_packed_is_limited_as_it_is_unpacked(monkeypatch):
    monkeypatch.setattr(svg_text, "MAX_SVG_BYTES", 10_000)
    with pytest.raises(InputError, match="limit is 10,000 bytes"):
        load_drawing(gzip.compress(svg(" " * 20_000).encode()), "a.svgz")
    monkeypatch.setattr(svg_sanitising, "MAX_EMBEDDED_PIXELS", 10**6)
    image = f'<image href="{data_url(np.zeros((800, 800, 4), np.uint8))}"/>'
    with pytest.raises(InputError, match="over 1 megapixels"):
        sanitise(svg(image * 2), "a.svg")


def test_a_shape_that_aborts_the_renderer_harms_nothing_else():
    vast = svg('<ellipse cx="47" cy="47" rx="6.4" ry="2.7e9"/>', 'viewBox="0 0 64 64"')
    with pytest.raises(InputError, match="too complex to draw"):
        render(sanitise(vast, "a.svg"), (64, 64))
    assert (render(sanitise(svg(GROUND), "a.svg"), (8, 8)) == BLUE).all()


def test_an_endless_rendering_is_stopped(monkeypatch):
    monkeypatch.setattr(svg_processes, "MAX_SECONDS", 0.1)
    noise = '<filter id="f"><feTurbulence baseFrequency="1" numOctaves="100000"/></filter>'
    with pytest.raises(InputError, match=r"a\.svg takes over 0\.1 seconds"):
        render(sanitise(svg(f'{noise}<rect {BOX} filter="url(#f)"/>'), "a.svg"), (512, 512))
