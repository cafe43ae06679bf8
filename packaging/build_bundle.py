"""Build the self-contained app for this system, in dist/texture-studio or a given folder.

python -m pip install ".[bundle]"
python packaging/build_bundle.py
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

HERE = Path(__file__).resolve().parent
NAME, NOTICES = "texture-studio", "THIRD-PARTY-NOTICES.md"
DRAWING = HERE.parent / "resources" / "icons" / f"{NAME}.svg"
ICON_SIDE = 512
LICENCE_FILE = re.compile(r"licen[sc]e|copying|notice", re.IGNORECASE)
SHARED_LICENCES = Path("/usr/share/common-licenses")

Notice = tuple[str, list[Path]]


def draw_icon(path: Path) -> None:
    """PyInstaller turns a PNG into each system's own kind of icon."""
    image = QImage(ICON_SIDE, ICON_SIDE, QImage.Format.Format_ARGB32)
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(str(DRAWING)).render(painter)
    image.save(str(path))


def is_licence(file: Path) -> bool:
    """By its name, or by its place in a wheel's folder for them (PEP 639), as PDFium's are."""
    filed = ".dist-info/licenses/" in file.as_posix()
    return filed or bool(LICENCE_FILE.search(file.name) and ".py" not in file.suffix)


def python_notices(sources: set[Path]) -> Iterator[Notice]:
    library = Path(sysconfig.get_path("stdlib"))
    yield f"Python {sys.version.split()[0]}", [*library.glob("LICENSE*")]
    for package in sorted(metadata.distributions(), key=lambda package: package.name.lower()):
        files = [Path(str(package.locate_file(file))) for file in package.files or ()]
        if package.name != NAME and not sources.isdisjoint(files):
            terms = package.metadata.json.get("license_expression") or ""
            texts = [file for file in files if is_licence(file)]
            yield f"{package.name} {package.version} {terms}".strip(), texts


def system_notices(sources: set[Path]) -> Iterator[Notice]:
    """Of the libraries that were copied from the system. Only Debian's kind says whose they are."""
    copied = sorted(s.name for s in sources if s.as_posix().startswith(("/lib", "/usr/lib")))
    if not (copied and shutil.which("dpkg")):
        yield from ((name, []) for name in copied)
        return
    patterns = (f"*/{name}" for name in copied)
    found = subprocess.run(["dpkg", "--search", *patterns], capture_output=True, text=True).stdout
    for package in sorted(set(re.findall(r"^([\w.+-]+):", found, re.MULTILINE))):
        yield package, [*Path("/usr/share/doc", package).glob("copyright")]
    for name in ("Apache-2.0", "GPL-2", "GPL-3", "LGPL-2.1", "LGPL-3"):
        yield name, [*SHARED_LICENCES.glob(name)]


def notices(sources: set[Path]) -> str:
    parts = [(HERE / NOTICES).read_text(encoding="utf-8")]
    for title, files in (*python_notices(sources), *system_notices(sources)):
        texts = dict.fromkeys(file.read_text("utf-8", "replace").strip() for file in files)
        parts += [f"## {title}\n", *(f"`````\n{text}\n`````\n" for text in texts)]
    return "\n".join(parts)


def build(destination: Path) -> Path:
    bundle = destination / NAME
    with tempfile.TemporaryDirectory() as work:
        draw_icon(icon := Path(work, f"{NAME}.png"))
        command = sys.executable, "-m", "PyInstaller", "--noconfirm", "--log-level=WARN"
        places = f"--distpath={destination}", f"--workpath={work}", HERE / f"{NAME}.spec"
        environment = dict(os.environ, TEXTURE_STUDIO_ICON=str(icon))
        subprocess.run([*command, *places], check=True, env=environment)
        sources = Path(work, NAME, "sources.txt").read_text(encoding="utf-8").splitlines()
        shutil.copy(icon, bundle)
    (bundle / NOTICES).write_text(notices(set(map(Path, sources))), encoding="utf-8")
    if sys.platform == "linux":
        for file in (DRAWING, HERE / f"{NAME}.desktop", HERE / "add-to-menu.sh"):
            shutil.copy(file, bundle)
    return bundle


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Build the self-contained app for this system.")
    parser.add_argument("folder", nargs="?", type=Path, default=HERE.parent / "dist")
    print(build(parser.parse_args().folder.resolve()))
