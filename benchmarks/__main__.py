"""Run every command in docs/benchmarks.md, in order. Pictures go to build/benchmarks."""

import argparse
import re
import shlex
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PEERS = ("--fast-wfc", "--merrell", "--gmic", "--ascension", "--zbar", "--jsqr")


def commands():
    page = (ROOT / "docs" / "benchmarks.md").read_text(encoding="utf-8")
    return [shlex.split(line) for line in re.findall(r"^`python -m (\w+\..*)`$", page, re.M)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "only", nargs="*", metavar="WORD", help="only benchmarks with this in the name"
    )
    for peer in PEERS:
        parser.add_argument(peer, metavar="COMMAND", dest=peer)
    given, failed = vars(parser.parse_args()), []
    (ROOT / "build" / "benchmarks").mkdir(parents=True, exist_ok=True)
    for words in commands():
        if not any(word in words[0] for word in given["only"] or [""]):
            continue
        print(f"\n## {shlex.join(words)}\n", flush=True)
        if missing := [peer for peer in PEERS if peer in words and not given[peer]]:
            print(f"Skipped: it needs {' and '.join(missing)}.")
            continue
        filled = [given[words[k - 1]] if w == "COMMAND" else w for k, w in enumerate(words)]
        if subprocess.run([sys.executable, "-m", *filled], cwd=ROOT).returncode:
            failed.append(words[0])
    sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)


if __name__ == "__main__":
    main()
