"""Running a batch: a verified texture for each row, made on every core. A stopped run resumes."""

import hmac
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from texstudio.batches.labels import DEFAULT_LABEL, check_labels, save_labels
from texstudio.batches.manifest import MANIFEST, Outcome, read_manifest, write_manifest
from texstudio.batches.table import Row, Table
from texstudio.engines.contract import Engine
from texstudio.engines.parameters import Parameters, controls_of, later_settings, sources_of
from texstudio.engines.recipe import Recipe, read_recipe
from texstudio.engines.result import Result
from texstudio.engines.tasks import Frame, Task, finish, with_fixed_frame
from texstudio.errors import InputError, MessageTooLong, NoResult, StudioError
from texstudio.files import make_folder, read_file, write_file
from texstudio.imaging.load import load_image
from texstudio.imaging.pixels import on_white
from texstudio.message.envelope import Message
from texstudio.message.password import derive_key
from texstudio.output.page import Page
from texstudio.threads import core_count, serial_blas
from texstudio.tileset.model import Tileset
from texstudio.vector.artwork import Artwork

_POLL_SECONDS = 0.05
_MIN_SAVE_INTERVAL_SECONDS, _WORK_TO_SAVING_RATIO = 0.5, 20
_SEEDS_PER_ROW = 3
_MAX_FILE_BYTES = 2**30
_FAILURES_TO_ABORT = 5
"""A batch stops if its first rows, this many, all fail alike: the settings are at fault."""


@dataclass(frozen=True)
class Batch:
    table: Table
    folder: Path
    engine: Engine[Any]
    parameters: Parameters
    """Without a seed, each row draws its own."""
    password: str | None = field(default=None, repr=False)
    labels: Path | None = None
    page: Page = DEFAULT_LABEL
    """The width of a label, and the paper."""
    public: bool = False
    """Each row's message becomes a QR code, and is not hidden."""

    def __post_init__(self) -> None:
        if not self.public:
            return
        if "qr" not in controls_of(self.parameters):
            raise InputError(f"{self.engine.title} cannot form a QR code. Choose another engine.")
        if self.password:
            raise InputError("Anyone can read a QR code, so it takes no password.")
        if vars(self.parameters)["qr"]:
            raise InputError("Each row is its own QR code, so the settings must not give another.")
        _with_qr(self.parameters, "0")  # refuses the settings that no QR code can have


@dataclass(frozen=True)
class BatchReport:
    folder: Path
    outcomes: tuple[Outcome, ...] = field(repr=False)
    notes: tuple[str, ...]

    @property
    def rows(self) -> list[dict[str, Any]]:
        return [outcome.summary(self.folder) for outcome in self.outcomes]

    @property
    def failures(self) -> list[Outcome]:
        return [outcome for outcome in self.outcomes if outcome.status != "ok"]

    @property
    def verdict(self) -> str:
        made = len(self.outcomes) - len(self.failures)
        resumed = sum(outcome.resumed for outcome in self.outcomes)
        earlier = f", {resumed:,} of them by an earlier run" * bool(resumed)
        return f"{made:,} of {len(self.outcomes):,} made and read back{earlier}."


def run_batch(batch: Batch, watch: Callable[[Outcome], None] = lambda _: None) -> Task[BatchReport]:
    """A row that fails does not stop the others. `watch` is called as each row ends."""
    yield Frame("Checking the folder")
    carrier = batch.engine.required_carrier()
    if batch.labels and not carrier.printable:
        raise InputError(f"These messages would not survive on labels. {carrier.advice}")
    rows, page = batch.table.rows, batch.page
    make_folder(batch.folder)
    if batch.labels:
        check_labels(batch.labels, len(rows), page)
    worker = _RowWorker(batch)
    outcomes = []
    for row in rows:
        outcomes.append(worker.earlier_outcome(row))
        if outcomes[-1].resumed:
            watch(outcomes[-1])
        yield Frame("Checking the folder")
    outdated = [k for k, o in enumerate(outcomes) if o.check and not o.resumed]
    yield from _make_waiting_rows(worker, outcomes, watch)
    notes = [*batch.table.notes, *dict.fromkeys(o.note for o in outcomes if o.status == "ok")]
    made = [(o.row.name, batch.folder / o.row.file) for o in outcomes if o.status == "ok"]
    if replaced := sum(outcomes[k].status == "ok" for k in outdated):
        notes.insert(0, f"Replaced, since the message, settings or file had changed: {replaced:,}.")
    if batch.labels and made:
        yield from worker.recover_artworks(outcomes)
        notes += yield from save_labels(batch.labels, made, page, worker.artworks)
    elif batch.labels:
        notes.append(f"No labels were written to {batch.labels}.")
    return BatchReport(batch.folder, tuple(outcomes), tuple(filter(None, notes)))


def _make_waiting_rows(
    worker: "_RowWorker", outcomes: list[Outcome], watch: Callable[[Outcome], None]
) -> Task[None]:
    """Make the waiting rows, and update `outcomes`. However this ends, the manifest lists every
    file that was finished."""
    waiting = [k for k, outcome in enumerate(outcomes) if outcome.status == "waiting"][::-1]
    cores, next_save, ended = core_count(), 0.0, list[Outcome]()
    with ThreadPoolExecutor(cores, "batch") as pool, serial_blas:
        running: dict[Any, int] = {}
        try:
            while waiting or running:
                if (now := time.monotonic()) >= next_save:
                    worker.save_manifest(outcomes)
                    cost = time.monotonic() - now
                    next_save = now + max(_MIN_SAVE_INTERVAL_SECONDS, _WORK_TO_SAVING_RATIO * cost)
                while waiting and len(running) < 2 * cores:
                    number = waiting.pop()
                    running[pool.submit(worker.make, outcomes[number])] = number
                for job in wait(running, _POLL_SECONDS, "FIRST_COMPLETED").done:
                    outcomes[running.pop(job)] = outcome = job.result()
                    ended.append(outcome)
                    watch(outcome)
                    _abort_if_all_fail_alike(ended)
                done = len(outcomes) - len(waiting) - len(running)
                yield Frame(f"{done:,} of {len(outcomes):,}", done / len(outcomes))
        finally:
            worker.stopping.set()
            for job, number in running.items():
                with suppress(CancelledError, StudioError):
                    outcomes[number] = job.result()
            worker.save_manifest(outcomes)


def _abort_if_all_fail_alike(ended: Sequence[Outcome]) -> None:
    error = ended[0].error
    alike = len(ended) == _FAILURES_TO_ABORT and len({each.note for each in ended}) == 1
    if alike and error and not isinstance(error, MessageTooLong) and ended[0].row.message:
        raise error


class _RowWorker:
    def __init__(self, batch: Batch) -> None:
        self._batch, self.stopping = batch, threading.Event()
        self.artworks: dict[Path, Callable[[], Artwork]] = {}
        """What draws each file's texture as vector art, if there are to be labels."""
        _refuse_link(batch.folder / MANIFEST)
        self._records = read_manifest(batch.folder)
        files = {row.file for row in batch.table.rows}
        present = {path.name for path in batch.folder.iterdir()} - files
        self._other_records = [record for file, record in self._records.items() if file in present]
        settings = _settings_text(batch).encode()
        # Guessing the password from the manifest must be as slow as from a texture.
        self._key = derive_key(batch.password, settings) if batch.password else settings

    def earlier_outcome(self, row: Row) -> Outcome:
        """Return the row's outcome from an earlier run if its file is current, or a waiting one."""
        path, record = self._batch.folder / row.file, self._records.get(row.file)
        _refuse_link(path)
        if not path.exists():
            return Outcome(row)
        recipe, check = _recipe_in(path), record["check"] if record else ""
        # A file that a killed run made has no check yet, and one that is damaged has no recipe.
        if record is None or not (recipe or check):
            raise InputError(
                f"{path} was not made by this batch, and would be lost. Choose another folder."
            )
        if not recipe or check != self._digest(row, read_file(path, _MAX_FILE_BYTES)):
            return Outcome(row, check=check)
        seed, (width, height) = recipe.settings["seed"], recipe.settings["size"]
        note = record["note"].removeprefix("'") if record["status"] == "ok" else ""
        return Outcome(row, "ok", seed, (width, height), note, check, resumed=True)

    def make(self, waiting: Outcome) -> Outcome:
        """Make and save one row's texture. It raises only if the file cannot be written, or the
        batch is stopping."""
        row = waiting.row
        try:
            result = self._synthesize(row)
        except StudioError as error:
            stale = (
                f" {row.file} is from an earlier run." * (self._batch.folder / row.file).exists()
            )
            return replace(waiting, status="failed", note=f"{error}{stale}", error=error)
        data = result.encoded(".png")
        write_file(self._batch.folder / row.file, data)
        self._keep_artwork(row, result)
        seed, size = result.figures["seed"], result.figures["size"]
        return Outcome(row, "ok", seed, size, " ".join(result.notes), self._digest(row, data))

    def recover_artworks(self, outcomes: Sequence[Outcome]) -> Task[None]:
        """Lay out an earlier run's tilings again from their seeds, since a file holds only pixels.

        Other engines take too long for that, so their labels are made from the files.
        """
        batch, resumed = self._batch, [each for each in outcomes if each.resumed]
        if not all(isinstance(each, Tileset) for each in sources_of(batch.parameters)):
            return
        for number, outcome in enumerate(resumed):
            frame = Frame("Drawing the earlier labels", number / len(resumed))
            parameters, message = self._inputs(outcome.row)
            with suppress(StudioError):
                run = batch.engine.run(replace(parameters, seed=outcome.seed), message)
                result = yield from with_fixed_frame(frame, run)
                saved = load_image(batch.folder / outcome.row.file)
                if np.array_equal(on_white(result.image), saved):
                    self._keep_artwork(outcome.row, result)

    def save_manifest(self, outcomes: Sequence[Outcome]) -> None:
        write_manifest(
            self._batch.folder, outcomes, self._other_records, secret=bool(self._batch.password)
        )

    def _keep_artwork(self, row: Row, result: Result) -> None:
        if self._batch.labels and result.artwork:
            self.artworks[self._batch.folder / row.file] = result.artwork

    def _inputs(self, row: Row) -> tuple[Parameters, Message | None]:
        batch = self._batch
        if not row.message:
            raise InputError("The message is empty.")
        if batch.public:
            return _with_qr(batch.parameters, row.message), None
        return batch.parameters, Message.of(row.message, batch.password)

    def _synthesize(self, row: Row) -> Result:
        batch, (parameters, message) = self._batch, self._inputs(row)
        for _ in range(_SEEDS_PER_ROW - 1 if batch.parameters.seed is None else 0):
            with suppress(NoResult):
                return finish(batch.engine.run(parameters, message), self._raise_if_stopping)
        return finish(batch.engine.run(parameters, message), self._raise_if_stopping)

    def _raise_if_stopping(self, _: Frame) -> None:
        if self.stopping.is_set():
            raise CancelledError

    def _digest(self, row: Row, file: bytes) -> str:
        """Return a truncated HMAC-SHA-256 of the message and the file, for the manifest.

        It starts with a letter, so that no spreadsheet takes it for a number.
        """
        content = hmac.digest(self._key, row.message.encode(), "sha256") + file
        return "c" + hmac.digest(self._key, content, "sha256")[:10].hex()


def _settings_text(batch: Batch) -> str:
    """Later settings count only once they are set, so that an older batch still resumes."""
    recipe, kind = batch.engine.recipe(batch.parameters), batch.engine.parameters
    unset = [name for name in later_settings(kind) if recipe.settings[name] == getattr(kind, name)]
    settings = {name: value for name, value in recipe.settings.items() if name not in unset}
    return replace(recipe, settings=settings).to_json() + " public" * batch.public


def _with_qr(parameters: Parameters, text: str) -> Parameters:
    return replace(parameters, **dict[str, Any](qr=text))


def _refuse_link(path: Path) -> None:
    if path.is_symlink():
        raise InputError(f"{path} is a link, and a batch writes only inside its folder. Remove it.")


def _recipe_in(path: Path) -> Recipe | None:
    with suppress(InputError):
        return read_recipe(path)
    return None
