"""PyInstaller's recipe. build_bundle.py runs it, and adds the icon and the notices."""

import os
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_dynamic_libs, collect_submodules

ROOT = Path(SPECPATH).parent
BUNDLED = ("docs", "resources", "tilesets")
ICON = os.environ.get("TEXTURE_STUDIO_ICON")

analysis = Analysis(
    [str(ROOT / "texstudio" / "__main__.py")],
    pathex=[str(ROOT)],
    # PDFium is loaded through ctypes, which the analysis does not follow.
    binaries=collect_dynamic_libs("pypdfium2_raw"),
    datas=[
        *((str(ROOT / name), f"texstudio/bundled/{name}") for name in BUNDLED),
        *collect_data_files("reportlab", includes=["fonts/Vera.ttf", "fonts/*vera*.txt"]),
        *collect_data_files("pypdfium2", includes=["version.json"]),
        *collect_data_files("pypdfium2_raw", includes=["version.json"]),
    ],
    hiddenimports=collect_submodules("texstudio"),
    # Optional imports of our libraries, which a developer's environment may happen to satisfy.
    excludes=["IPython", "hypothesis", "matplotlib", "mypy", "pytest", "readline", "scipy", "tkinter"],
    # Kernels are cached under a hash of their source, so the source must be there to read.
    module_collection_mode={"texstudio": "py"},
)
program = EXE(
    PYZ(analysis.pure),
    analysis.scripts,
    exclude_binaries=True,
    name="texture-studio",
    icon=None if sys.platform == "linux" else ICON,
    hide_console="hide-early" if sys.platform == "win32" else None,
)
folder = COLLECT(program, analysis.binaries, analysis.datas, name="texture-studio")
if sys.platform == "darwin":
    # macOS ends a program that opens a camera without having stated a purpose.
    purpose = {"NSCameraUsageDescription": "To read the message in a texture that you hold up."}
    BUNDLE(folder, name="Texture Studio.app", icon=ICON, info_plist=purpose)

# Where each bundled file came from, so that its licence can be found.
sources = [entry[1] for entry in (*analysis.pure, *analysis.binaries) if entry[1]]
Path(workpath, "sources.txt").write_text("\n".join(sources), encoding="utf-8")
