"""SVG files in the manner of the programs that write them, and a small set of tiles."""

RED, BLUE, WHITE = (255, 0, 0, 255), (0, 0, 255, 255), (255, 255, 255, 255)


def svg(body, page='viewBox="0 0 100 100"', prolog=""):
    namespaces = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
    return f"{prolog}<svg {namespaces} {page}>\n{body}\n</svg>\n"


ILLUSTRATOR = """<?xml version="1.0" encoding="iso-8859-1"?>
<!-- Generator: Adobe Illustrator, SVG Export Plug-In -->
<!DOCTYPE svg PUBLIC "-//W3C//DTD SVG 1.1//EN" "svg11.dtd" [
	<!ENTITY ns_extend "http://ns.adobe.com/Extensibility/1.0/">
	<!ENTITY ns_ai "http://ns.adobe.com/AdobeIllustrator/10.0/">
	<!ENTITY ns_svg "http://www.w3.org/2000/svg">
	<!ENTITY ns_xlink "http://www.w3.org/1999/xlink">
]>
<svg version="1.1" id="Calque_é" xmlns:x="&ns_extend;" xmlns:i="&ns_ai;" xmlns="&ns_svg;"
	xmlns:xlink="&ns_xlink;" x="0px" y="0px" viewBox="-20 300 100 100" xml:space="preserve">
<style type="text/css"><![CDATA[
	.st0{fill:#FF0000;}
	.st1,.st2{clip-path:url(#SVGID_2_);}
	.st2{fill:none;stroke:#0000FF;stroke-width:60;stroke-miterlimit:10;}
]]></style>
<switch>
	<foreignObject requiredExtensions="&ns_ai;" x="0" y="0" width="1" height="1">
		<i:pgfRef xlink:href="#adobe_illustrator_pgf"></i:pgfRef>
	</foreignObject>
	<g i:extraneous="self">
		<rect x="-30" y="290" class="st0" width="120" height="120"/>
		<defs><rect id="SVGID_1_" x="30" y="300" width="50" height="100"/></defs>
		<clipPath id="SVGID_2_"><use xlink:href="#SVGID_1_" style="overflow:visible;"/></clipPath>
		<path class="st2" d="M-40,400h50c20,0,40,0,90,0"/>
		<polygon class="st1" fill="#00F" points="0,350 90,350 90,380 0,380 "/>
	</g>
</switch>
<i:pgf id="adobe_illustrator_pgf"><![CDATA[eJzs]]></i:pgf>
</svg>
"""
INKSCAPE = """<?xml version="1.0" encoding="UTF-8" standalone="no"?>
<svg width="20mm" height="20mm" viewBox="0 0 20 20" version="1.1" xmlns="http://www.w3.org/2000/svg"
   xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape"
   xmlns:sodipodi="http://sodipodi.sourceforge.net/DTD/sodipodi-0.dtd"
   xmlns:xlink="http://www.w3.org/1999/xlink">
  <sodipodi:namedview pagecolor="#ffffff" inkscape:document-units="mm" />
  <defs>
    <linearGradient id="Brand" inkscape:swatch="solid">
      <stop style="stop-color:#0000ff;stop-opacity:1;" offset="0" />
    </linearGradient>
    <linearGradient xlink:href="#Brand" id="linearGradient1" gradientUnits="userSpaceOnUse" />
  </defs>
  <g inkscape:label="Arrière" inkscape:groupmode="layer" transform="translate(-40,-100)">
    <circle style="fill:#ff0000;stroke:none;paint-order:markers fill" cx="50" cy="110" r="30" />
    <rect style="fill:url(#linearGradient1)" width="15" height="15" x="110" y="-65"
       transform="rotate(90)" />
  </g>
  <g inkscape:groupmode="layer" style="display:none"><rect width="20" height="20" /></g>
</svg>
"""
CLONES = svg(
    """<symbol id="s" viewBox="0 0 1 1"><path d="m0 0h1v1H0z" fill="currentColor"/></symbol>
<use href="#s" color="hsl(0,100%,50%)" width="100%" height="100%"/>
<g opacity="0.5" transform="matrix(2 0 0 2 50 50)" fill="rgb(0,0,255)">
<ellipse cx="12" cy="12" rx="5" ry="3"/><path d="M9 9a4 4 0 1 1 5 5q1 1 2 0t1 1z"/></g>
<svg x="50" y="50" width="50" height="50"><rect width="90" height="90" fill="blue"/></svg>
<line x1="60" y1="70" x2="90" y2="70" stroke="blue" stroke-linecap="round"/>""",
    'width="72pt" height="1in" viewBox="0,0,100,100"',
)
FLAT = {"illustrator": ILLUSTRATOR, "inkscape": INKSCAPE, "clones": CLONES}
"""Each is red, with a blue quarter at the bottom right."""

PIPES = {
    "blank": "",
    "cross": '<path d="M10-3V23M-3 10H23"/>',
    "end": '<path d="M10-3V10"/><circle cx="10" cy="10" r="2.1"/>',
    "line": '<path d="M10-3V23"/>',
    "tee": '<path d="M10 10V23M-3 10H23"/>',
    "turn": '<circle cx="20" r="10"/>',
}


def pipe(name, ink="#0000ff"):
    """The art overhangs its page, and its edges do not fall between pixels."""
    ground = '<rect x="-1" y="-1" width="22" height="22" fill="#ffffff"/>'
    drawn = f'<g fill="none" stroke="{ink}" stroke-width="4.3">{PIPES[name]}</g>'
    return svg(ground + drawn, 'width="20mm" height="20mm" viewBox="0 0 20 20"')


def write_pipes(folder, *names):
    folder.mkdir(exist_ok=True)
    for name in names or PIPES:
        (folder / f"{name}.svg").write_text(pipe(name))
    return folder
