"""`python -m tests.release.record FOLDER` records whichever texstudio is on the path."""

import argparse
import shutil
import tempfile
from pathlib import Path

import texstudio
from tests.release.command_line import describe_answers, describe_flags
from tests.release.description import write_json
from tests.release.inputs import working_in
from tests.release.python_api import describe_api
from tests.release.stored import write_stored


def record(scratch, folder):
    text = Path(__file__).with_name("commands.txt").read_text(encoding="utf-8")
    lines = [line for line in text.splitlines() if line and not line.startswith("#")]
    folder.mkdir()
    with working_in(scratch / "api"):
        write_json(folder / "api.json", describe_api())
    with working_in(scratch / "commands"):
        write_json(folder / "flags.json", describe_flags())
        write_json(folder / "answers.json", describe_answers(lines))
    write_json(folder / "stored.json", write_stored(scratch, folder))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="A new one, named for the release's commit.")
    folder = parser.parse_args().folder
    if folder.exists():
        parser.error(f"{folder} exists, and a release is recorded only once")
    print(f"Recording {Path(texstudio.__file__).parent}")
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name).resolve()
        record(scratch, scratch / "release")
        shutil.copytree(scratch / "release", folder)  # so that a failure leaves no half of one


if __name__ == "__main__":
    main()
