"""`texture-studio`: a command if the first argument names one, and otherwise the window."""

import sys
from collections.abc import Sequence


def main(argv: Sequence[str] | None = None) -> int:
    from texstudio.vector import svg_worker

    arguments = list(sys.argv[1:] if argv is None else argv)
    if getattr(sys, "frozen", False) and arguments[:1] == [svg_worker.WORKER_FLAG]:
        return svg_worker.main()

    from texstudio.cli.main import run

    return run(arguments, _open_window)


def _open_window(files: list[str]) -> int:
    from texstudio.gui.launch import launch

    return launch(files)


if __name__ == "__main__":
    sys.exit(main())
