"""How many simulated photos give their 32-byte message, with the tileset given."""

import argparse
from functools import cache, partial

import numpy as np

import texstudio
from benchmarks import cameras
from benchmarks.cameras import OTHERS
from benchmarks.common import all_sets, header, in_parallel, row
from texstudio.imaging.border import add_border

LEVELS = {
    "scan": partial(cameras.photo, level="scan"),
    "phone": cameras.photo,
    "harsh": partial(cameras.photo, level="harsh"),
    "phone, a tenth covered": partial(cameras.photo, cover=0.1),
}


@cache
def texture(number, seed):
    message = np.random.default_rng(seed).bytes(32)
    return message, texstudio.tiles(all_sets()[number], message=message, seed=seed)


def trial(job):
    """For each column: 1 if the message was read, 0 if none was, and -1 for a wrong one."""
    number, seed, columns = job
    message, made = texture(number, seed)
    outcomes = []
    for k, (name, framed) in enumerate(columns):
        image = add_border(made.image) if framed else made.image
        photo = (LEVELS | OTHERS)[name](image, 10_000 * (number + 1) + 101 * k + seed)
        data = texstudio.decode(photo, tileset=all_sets()[number], first=True).data
        outcomes.append(0 if data is None else 1 if data == message else -1)
    return made.figures["size"][0], outcomes


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=30)
    parser.add_argument("--others", action="store_true", help="what the camera model lacks")
    parser.add_argument("--sets", nargs="+", metavar="NAME", help="only these")
    arguments = parser.parse_args()
    names, frames = (OTHERS, [False]) if arguments.others else (LEVELS, [True, False])
    columns = [(name, framed) for name in names for framed in frames]
    seeds = range(arguments.seeds)
    sets = {n: s for n, s in enumerate(all_sets()) if s.name in (arguments.sets or [s.name])}
    results = in_parallel(trial, [(n, seed, columns) for n in sets for seed in seeds])
    header("Set", "Tiles", *names)
    wrong = 0
    for tileset in sets.values():
        sides, outcomes = zip(*(next(results) for _ in seeds), strict=True)
        wrong += (np.array(outcomes) < 0).sum()
        read = (np.array(outcomes) > 0).sum(axis=0).reshape(len(names), -1)
        row(tileset.name, f"{sides[0]}x{sides[0]}", *(" / ".join(map(str, cell)) for cell in read))
    print(f"\nWrong messages: {wrong}")


if __name__ == "__main__":
    main()
