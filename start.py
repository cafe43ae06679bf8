#!/usr/bin/env python3
"""Set Texture Studio up in .venv if that is needed, then run it.

python3 start.py              open the window
python3 start.py ARGS...      run texture-studio ARGS...
python3 start.py test [ARGS]  run the tests

This file needs the standard library alone, and parses on old Pythons so that it can say so.
"""

from __future__ import annotations

import ctypes
import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
CONSTRAINTS = ROOT / "packaging" / "constraints.txt"
MIN_PYTHON = (3, 11)

# What Qt needs beyond its wheel, and the Debian or Ubuntu package that has it.
QT_LIBRARIES = {
    "libdbus-1.so.3": "libdbus-1-3",
    "libEGL.so.1": "libegl1",
    "libfontconfig.so.1": "libfontconfig1",
    "libGL.so.1": "libgl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}


class SetupError(Exception):
    pass


def tell(text: str) -> None:
    """Standard output is left to the program, whose JSON a script may be reading."""
    print(text, file=sys.stderr, flush=True)


def succeeds(*command: str | Path) -> bool:
    environment = dict(os.environ, DEBIAN_FRONTEND="noninteractive")
    try:
        done = subprocess.run(command, stdin=subprocess.DEVNULL, stdout=2, env=environment)
    except OSError:
        return False
    return done.returncode == 0


def venv_python() -> Path:
    return VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(extra: str) -> None:
    """Install the project, with its `test` extra if named, unless this very set-up is there."""
    inputs = (ROOT / "pyproject.toml").read_bytes() + CONSTRAINTS.read_bytes() + os.fsencode(ROOT)
    wanted = hashlib.sha256(inputs).hexdigest()
    stamps = [VENV / f"installed-{name}" for name in {"app", extra or "app"}]
    if venv_python().exists() and all(s.exists() and s.read_text() == wanted for s in stamps):
        return
    tell(f"Setting up Texture Studio in {VENV}. This happens once and takes a minute or two.")
    usable = venv_python().exists() and succeeds(venv_python(), "-c", "import pip")
    if not usable and not succeeds(sys.executable, "-m", "venv", "--clear", VENV):
        raise SetupError("Cannot make .venv. On Debian or Ubuntu: sudo apt install python3-venv")
    project = f"{ROOT}[{extra}]" if extra else str(ROOT)
    pip = ("-m", "pip", "install", "--quiet", "--disable-pip-version-check")
    if not succeeds(venv_python(), *pip, "--constraint", CONSTRAINTS, "--editable", project):
        raise SetupError("The packages could not be installed. Check the network, then try again.")
    for stamp in stamps:
        stamp.write_text(wanted)


def missing_libraries() -> list[str]:
    missing = []
    for library in QT_LIBRARIES if sys.platform == "linux" else ():
        try:
            ctypes.CDLL(library)
        except OSError:
            missing.append(library)
    return missing


def provide_qt_libraries() -> None:
    missing = missing_libraries()
    if not missing:
        return
    if not shutil.which("apt-get"):
        if not shutil.which("dnf"):
            raise SetupError(f"The window needs these libraries: {' '.join(missing)}")
        provides = " ".join(f"'{library}()(64bit)'" for library in missing)
        raise SetupError(f"The window needs some libraries. Paste:\n  sudo dnf install {provides}")
    packages = [QT_LIBRARIES[library] for library in missing]
    if os.geteuid() == 0:
        tell(f"Installing the libraries that the window needs: {' '.join(packages)}")
        succeeds("apt-get", "update", "-qq")
        if succeeds("apt-get", "install", "-y", "-qq", *packages):
            return
    raise SetupError(
        f"The window needs some libraries. Paste:\n  sudo apt-get install {' '.join(packages)}"
    )


def has_display() -> bool:
    names = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    return sys.platform != "linux" or any(os.environ.get(name) for name in names)


def prepare(arguments: list[str]) -> list[str]:
    """Do the set-up that these arguments need, and return the Python arguments that run them."""
    if sys.version_info < MIN_PYTHON:
        raise SetupError(
            f"Texture Studio needs Python 3.11 or later, not {sys.version.split()[0]}."
        )
    if arguments[:1] == ["test"]:
        install("test")
        provide_qt_libraries()
        os.chdir(ROOT)
        return ["-m", "pytest", *arguments[1:]]
    install("")
    if not arguments and not has_display():
        tell("There is no display, so the window cannot open. Running the demo instead.")
        arguments = ["demo"]
    elif has_display() and all(Path(name).exists() for name in arguments):
        provide_qt_libraries()
    # -P: a folder of the user's must not shadow a library.
    return ["-P", "-m", "texstudio", *arguments]


def main() -> int:
    try:
        command = [str(venv_python()), *prepare(sys.argv[1:])]
    except SetupError as error:
        tell(str(error))
        return 2
    except KeyboardInterrupt:
        return 130
    if os.name == "nt":  # where exec would hand the console back at once
        return subprocess.call(command)
    return os.execv(command[0], command)


if __name__ == "__main__":
    sys.exit(main())
