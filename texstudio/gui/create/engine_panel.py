"""An engine's sources and settings, built from its parameters' metadata."""

import dataclasses
import html
import secrets
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtGui import QImage, QPixmap
from PySide6.QtWidgets import (
    QFormLayout,
    QLabel,
    QWidget,
)

from texstudio.engines.contract import Engine
from texstudio.engines.parameters import (
    SOURCE_KINDS,
    Control,
    Kind,
    Parameters,
    controls_of,
    source_field,
)
from texstudio.errors import InputError
from texstudio.gui.actions import Actions
from texstudio.gui.create import fields
from texstudio.gui.create.colourway_dialog import ColourwayDialog
from texstudio.gui.create.colourway_field import ColourwayField
from texstudio.gui.create.fields import Field, PartField, SizeField
from texstudio.gui.create.source_fields import (
    BoxField,
    ImageField,
    MaskField,
    PlacesField,
    SharesField,
    SourceField,
)
from texstudio.gui.create.source_list import SourceEntry, SourceList
from texstudio.gui.pictures import scale_to_fit, to_qimage
from texstudio.gui.runner import Job, Runner, as_task
from texstudio.gui.widgets import (
    STRETCH,
    action_button,
    column,
    fold_button,
    label,
    named,
    panel,
    row,
)
from texstudio.imaging.pixels import Size
from texstudio.tileset.colourway_storage import Saved
from texstudio.tileset.colourways import Colourway
from texstudio.tileset.model import Tileset

EXAMPLE_SEED = 3
_PREPARED_SIDE, _MAX_PREPARED = 128, 2
_EDITORS: dict[Kind, Callable[[Control], Field]] = {
    Kind.SHARES: SharesField,
    Kind.PART: PartField,
    Kind.COLOURWAY: ColourwayField,
    Kind.BOX: BoxField,
    Kind.SIZE: SizeField,
    Kind.SEED: fields.SeedField,
    Kind.FLAG: fields.FlagField,
    Kind.MASK: MaskField,
    Kind.IMAGE: ImageField,
    Kind.TEXT: fields.TextField,
    Kind.CHOICE: fields.ChoiceField,
    Kind.INTEGER: fields.IntegerField,
    Kind.NUMBER: fields.NumberField,
    Kind.PLACES: PlacesField,
}


class EnginePanel(QWidget):
    changed = Signal()
    colourways_kept = Signal(object)
    """Gives the `Saved` set, which the painter may have open."""

    def __init__(
        self, engine: Engine[Any], runner: Runner, actions: Actions, shared: Mapping[str, Field]
    ) -> None:
        """`shared` has the editors of settings that every engine has in one place elsewhere."""
        super().__init__()
        self.engine, self._runner = engine, runner
        controls = controls_of(engine.parameters)
        source = controls[source_field(engine.parameters)]
        self._several = source.kind is Kind.SOURCES
        self.sources = SourceList(engine.sources, runner, several=self._several)
        self.sources.chosen.connect(self._sources_chosen)
        self.fields: dict[str, Field] = {}
        self._overridden: dict[str, Any] = {}
        self._governed: dict[str, str] = {}
        basic, advanced = self._forms = _form(), _form()
        # The advanced settings keep the order in which they are declared, which is by topic.
        rank = {
            name: -1.0 if c.advanced else list(Kind).index(c.kind) for name, c in controls.items()
        }
        for name, control in controls.items():
            if control.needs:  # a guide leads, so that it is in view to be dropped on
                rank |= {other: k / 10 for k, other in enumerate((*control.needs, name))}
            elif control.kind is Kind.COLOURWAY:
                rank[name] = -0.5
        for name in sorted(controls, key=rank.__getitem__):
            if name in shared:
                self.fields[name] = shared[name]
                shared[name].changed.connect(self.changed)
            elif (control := controls[name]).kind not in SOURCE_KINDS:
                self._add_field(name, control, advanced if control.advanced else basic, actions)
        self.fields["seed"].set_value(EXAMPLE_SEED)
        for name, control in controls.items():
            if (control.active_if or control.needs) and name not in shared:
                self._show_row_if_active(advanced if control.advanced else basic, name, control)

        self._preparing: Job | None = None
        self.prepared = named(QLabel(), f"The {engine.sources.noun}s in flat colours")
        self._prepared = panel(column(label("As it is used", "muted"), self.prepared, spacing=2))
        self._folded = panel(advanced)
        self.advanced = fold_button("Advanced", self._folded)
        add = action_button(actions["add_source"], text=False, role="flat")
        mixing = "\nCtrl-click to mix several." * self._several
        hint = label(f"Drop a picture on the list to add it.{mixing}", "muted", wrap=True)
        heading = row(label(source.label, "heading"), STRETCH, add)
        if engine.sources.source_type is Tileset:
            heading.insertWidget(2, action_button(actions["edit_set"], text=False, role="flat"))
        settings = basic, self.advanced, self._folded
        self.setLayout(column(heading, self.sources, hint, self._prepared, *settings, STRETCH))
        hint.setVisible(self.sources.acceptDrops())
        self._prepared.hide()

    def parameters(self) -> Parameters | None:
        """Return the parameters, or None until a source is loaded.

        Raises `InputError` for a setting that is not valid.
        """
        if not (sources := tuple(entry.source for entry in self.sources.selection)):
            return None
        values = {name: field.value() for name, field in self.fields.items()}
        values[source_field(self.engine.parameters)] = sources if self._several else sources[0]
        return self.engine.parameters(**values)

    def restore(self, parameters: Parameters, entries: Sequence[SourceEntry]) -> None:
        with QSignalBlocker(self):
            self._overridden.clear()
            self.sources.choose(*entries)
            for name, field in self.fields.items():
                field.set_value(getattr(parameters, name))

    def apply_overrides(self, message: bool) -> None:
        """Show the settings that a message forces, or restore the user's own if there is no
        message."""
        carrier = self.engine.carrier
        with QSignalBlocker(self):
            for name, forced in (carrier.overrides if carrier else {}).items():
                field = self.fields[name]
                if message:
                    self._overridden.setdefault(name, field.value())
                field.set_value(forced if message else self._overridden.pop(name, field.value()))
                field.setEnabled(not message and name not in self._governed)

    def set_governed(self, names: Collection[str], reason: str) -> None:
        """Disable the fields of settings that are decided elsewhere, and free all others.

        A name that this engine does not have is passed over.
        """
        before, controls = self._governed, controls_of(self.engine.parameters)
        self._governed = {name: reason for name in names if name in self.fields}
        for name in before.keys() | self._governed.keys():
            self.fields[name].setEnabled(not (name in self._governed or name in self._overridden))
            self._set_tip(self.fields[name], self._governed.get(name, controls[name].help))

    def _set_tip(self, field: Field, text: str) -> None:
        """The row's label has the tooltip too. A paragraph wraps, where plain text would not."""
        labels = (form.labelForField(field) for form in self._forms)
        for widget in (field, *filter(None, labels)):
            widget.setToolTip(f"<p>{html.escape(text, quote=False)}</p>")

    def shuffle(self) -> None:
        with QSignalBlocker(self):
            self.fields["seed"].set_value(secrets.randbelow(10**6))

    def show_size(self, size: Size) -> None:
        with QSignalBlocker(self):
            for field in self.fields.values():
                if isinstance(field, SizeField) and field.value() is None:
                    field.show_size(size)

    def show_prepared(self) -> None:
        """Preview the preprocessed sources, if preprocessing changes them."""
        if self._preparing:
            self._preparing.stop()
        self._preparing = None
        with suppress(InputError):  # the run reports this error
            if parameters := self.parameters():
                task = as_task(
                    partial(_prepared_preview, self.engine, parameters, self.sources.selection)
                )
                self._preparing = self._runner.start(
                    task, self._show_preview, lambda _: self._show_preview(None)
                )

    def _show_preview(self, picture: QImage | None) -> None:
        self._preparing = None
        self._prepared.setVisible(picture is not None)
        self.prepared.setPixmap(QPixmap.fromImage(picture or QImage()))

    def _add_field(self, name: str, control: Control, form: QFormLayout, actions: Actions) -> None:
        default = getattr(self.engine.parameters, name)
        field = (
            fields.SliderField(control, default)
            if control.ends
            else _EDITORS[control.kind](control)
        )
        self.fields[name] = field
        field.set_value(default)
        field.changed.connect(self.changed)
        if isinstance(field, ImageField):
            field.picked.connect(partial(self._load_into, field))
        if isinstance(field, ColourwayField):
            field.edit_wanted.connect(partial(self._edit_colourways, field))
        if control.kind in (Kind.FLAG, Kind.SHARES) or control.ends:
            form.addRow(field)
        elif control.kind is Kind.SEED:
            form.addRow(control.label, row(field, action_button(actions["shuffle"], text=False)))
        else:
            form.addRow(control.label, field)
        self._set_tip(field, control.help)

    def _edit_colourways(self, field: ColourwayField) -> None:
        if entry := self.sources.current:
            sources = self.engine.sources
            dialog = ColourwayDialog(entry, field.value(), sources, self._runner, self.window())
            dialog.used.connect(partial(self._use_colourway, field, entry))
            dialog.open()

    def _use_colourway(
        self, field: Field, entry: SourceEntry, colourway: Colourway | None, saved: Saved | None
    ) -> None:
        if saved:
            parts = {f: f.value() for f in self.fields.values() if isinstance(f, PartField)}
            self.sources.replace(dataclasses.replace(entry, name=saved.name, source=saved.tileset))
            for part, value in parts.items():
                part.set_value(value)
            self.colourways_kept.emit(saved)
        field.set_value(colourway)

    def _load_into(self, field: Field, image: Any) -> None:
        task = as_task(partial(self.engine.images.load, image))
        self._runner.start(task, field.set_value, self.sources.failed.emit)

    def _sources_chosen(self) -> None:
        entries = self.sources.selection
        with QSignalBlocker(self):
            for field in self.fields.values():
                if isinstance(field, PartField):
                    field.set_parts(self.engine.sources.parts(entries[0].source))
                elif isinstance(field, SourceField | MaskField | ColourwayField):
                    field.follow(entries)
        self.changed.emit()

    def _show_row_if_active(self, form: QFormLayout, name: str, control: Control) -> None:
        others, wanted = control.needs, None
        if control.active_if:
            others, wanted = control.active_if[:1], control.active_if[1]

        def follow() -> None:
            values = [self.fields[other].value() for other in others]
            form.setRowVisible(
                self.fields[name], any(values) if wanted is None else wanted in values
            )

        for other in others:
            self.fields[other].changed.connect(follow)
        follow()


def _prepared_preview(
    engine: Engine[Any], parameters: Parameters, entries: Sequence[SourceEntry]
) -> QImage | None:
    """Put the top left corners of the changed sources side by side, without reducing them."""
    parts = []
    for entry, image in zip(entries, engine.prepared_sources(parameters), strict=False):
        if not (entry.picture and np.array_equal(entry.picture[0], image)):
            side = min(*image.shape[:2], _PREPARED_SIDE)
            parts.append(
                scale_to_fit(image[:side, :side], _PREPARED_SIDE)[: _PREPARED_SIDE * 3 // 4, :120]
            )
    return to_qimage(np.hstack(parts[:_MAX_PREPARED])) if parts else None


def _form() -> QFormLayout:
    form = QFormLayout()
    form.setContentsMargins(0, 0, 0, 0)
    form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    return form
