"""Two visits to the window, which alone reads settings and unsaved work, and restores recipes.

Each has a process of its own, in which the command line opens the window.
"""

import json
import os
import subprocess
import sys
import traceback
from pathlib import Path

import texstudio
from tests.release.command_line import run
from tests.release.description import tileset_contents

DRAFT = Path("home/tilesets/Designed.tileset")
_MOST_SECONDS = 600


def leave_work(user):
    """Changes the settings, and leaves a new tile unsaved, as a crash would."""
    user.window.showMaximized()
    user.action("Dark theme").setChecked(False)
    user.do("Dark theme")
    user.field("Speed").setCurrentText("Instant")
    dialog = user.print_dialog()
    user.field("Unit").setCurrentText("inches")
    user.field("Paper").setCurrentText("Letter")
    dialog.reject()
    user.export_recipe_of("recipes/tiles.png")

    user.do("Ctrl+2")
    user.do("Ctrl+O", DRAFT)
    user.wait_for_painter(DRAFT.stem)
    user.do("Add a tile")
    copy = user.wait(lambda: next(Path("home/recovery").glob("*.tileset"), None), "an autosave")
    left = {path: path.read_bytes() for path in (copy, copy.with_suffix(".origin"))}
    user.do("Ctrl+Z")  # the layout is stored on closing, which unsaved work would hold up
    user.window.close()
    for path, content in left.items():
        path.with_stem("crashed").write_bytes(content)
    return {
        "maximized": True,
        "dark": True,
        "speed": "Instant",
        "unit": "inches",
        "paper": "Letter",
        "recent file": True,
        "last folder": DRAFT.parent.name,
        "recovered": tileset_contents(texstudio.load_tileset(copy.with_stem("crashed"))),
    }


def come_back(user):
    """What the window makes of all that `leave_work` left, and of the stored recipes."""
    user.wait_for_painter(DRAFT.stem)
    seen = {
        "maximized": user.window.isMaximized(),
        "dark": user.action("Dark theme").isChecked(),
        "speed": user.field("Speed").currentText(),
        "recent file": user.action("tiles.png").isEnabled(),
    }
    user.do("Ctrl+1")
    dialog = user.print_dialog()
    seen |= {name.lower(): user.field(name).currentText() for name in ("Unit", "Paper")}
    dialog.reject()
    recipes = {p.name: user.export_recipe_of(p) for p in sorted(Path("recipes").iterdir())}

    unsaved = DRAFT.read_bytes()
    user.do("Ctrl+2")
    user.do("Ctrl+S")
    user.wait(lambda: DRAFT.read_bytes() != unsaved, "the work to be saved where it came from")
    recovered = tileset_contents(texstudio.load_tileset(DRAFT))
    return seen | {"last folder": user.first_folder, "recovered": recovered, "recipes": recipes}


def in_window(visit):
    """What the visit returns, with this process's texstudio, current folder and library."""
    roots = (Path(texstudio.__file__).parents[1], Path(__file__).parents[2])
    variables = {"PYTHONPATH": os.pathsep.join(map(str, roots)), "QT_QPA_PLATFORM": "offscreen"}
    output = subprocess.check_output(
        [sys.executable, "-m", __name__, visit.__name__],
        env=os.environ | variables,
        timeout=_MOST_SECONDS,
    )
    return json.loads(output)


def _main(visit):
    from PySide6.QtWidgets import QApplication

    from tests.release.window import User

    def instead_of_the_event_loop(*_):
        # Leaving at once, since closing may ask a question that no one is there to answer.
        try:
            print(json.dumps(visit(User())), file=sys.__stdout__, flush=True)
        except Exception:
            traceback.print_exc(file=sys.__stderr__)
            os._exit(1)
        os._exit(0)

    QApplication.exec = instead_of_the_event_loop
    sys.exit(f"The window did not open: {run('')}")


if __name__ == "__main__":
    _main({each.__name__: each for each in (leave_work, come_back)}[sys.argv[1]])
