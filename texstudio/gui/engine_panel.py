"""An engine's sources and settings, built from its parameters' metadata."""

import secrets
from typing import Any

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QFormLayout, QToolButton, QWidget

from texstudio.engines.contract import Engine
from texstudio.engines.parameters import Kind, Parameters, controls_of, source_field
from texstudio.gui.actions import Actions
from texstudio.gui.fields import BoxField, Field, PartField, SizeField, field_for
from texstudio.gui.runner import Runner
from texstudio.gui.source_list import SourceEntry, SourceList
from texstudio.gui.widgets import STRETCH, action_button, column, label, named, panel, row
from texstudio.imaging.pixels import Size

EXAMPLE_SEED = 3


class EnginePanel(QWidget):
    changed = Signal()

    def __init__(self, engine: Engine[Any], runner: Runner, actions: Actions) -> None:
        super().__init__()
        self.engine = engine
        self.sources = SourceList(engine.sources, runner)
        self.sources.chosen.connect(self._source_chosen)
        self.fields: dict[str, Field] = {}
        basic, advanced = _form(), _form()
        controls = controls_of(engine.parameters)
        for name in sorted(controls, key=lambda name: list(Kind).index(controls[name].kind)):
            if (control := controls[name]).kind is Kind.SOURCE:
                continue
            self.fields[name] = field = field_for(control)
            field.setToolTip(f"<p>{control.help}</p>")
            field.set_value(getattr(engine.parameters, name))
            field.changed.connect(self.changed)
            form = advanced if control.advanced else basic
            if control.kind is Kind.FLAG:
                form.addRow(field)
            elif control.kind is Kind.SEED:
                form.addRow(
                    control.label, row(field, action_button(actions["shuffle"], text=False))
                )
            else:
                form.addRow(control.label, field)
        self.fields["seed"].set_value(EXAMPLE_SEED)
        for name, control in controls.items():
            if control.only:
                self._show_only(advanced if control.advanced else basic, name, *control.only)

        self._folded = panel(advanced)
        self._folded.hide()
        self.advanced = named(QToolButton(), "Advanced", text="▸  Advanced", checkable=True)
        self.advanced.setProperty("role", "fold")
        self.advanced.toggled.connect(self._unfold)
        title = label(controls[source_field(engine.parameters)].label, "heading")
        add = action_button(actions["add_source"], text=False, role="flat")
        hint = label("Drop a picture on the list to add it.", "muted")
        self.setLayout(
            column(
                row(title, STRETCH, add),
                self.sources,
                hint,
                basic,
                self.advanced,
                self._folded,
                STRETCH,
            )
        )
        hint.setVisible(self.sources.acceptDrops())

    def parameters(self) -> Parameters | None:
        """None until a source is loaded. Raises `InputError` for a setting that is not valid."""
        if (entry := self.sources.current) is None:
            return None
        values = {name: field.value() for name, field in self.fields.items()}
        return self.engine.parameters(
            **values, **{source_field(self.engine.parameters): entry.source}
        )

    def restore(self, parameters: Parameters, entry: SourceEntry) -> None:
        with QSignalBlocker(self):
            self.sources.choose(entry)
            for name, field in self.fields.items():
                field.set_value(getattr(parameters, name))

    def shuffle(self) -> None:
        with QSignalBlocker(self):
            self.fields["seed"].set_value(secrets.randbelow(10**6))

    def show_size(self, size: Size) -> None:
        with QSignalBlocker(self):
            for field in self.fields.values():
                if isinstance(field, SizeField) and field.value() is None:
                    field.show_size(size)

    def _source_chosen(self, entry: SourceEntry) -> None:
        with QSignalBlocker(self):
            for field in self.fields.values():
                if isinstance(field, PartField):
                    field.set_parts(self.engine.sources.parts(entry.source))
                elif isinstance(field, BoxField):
                    field.picture = entry.picture
                    field.set_value(None)
        self.changed.emit()

    def _show_only(self, form: QFormLayout, name: str, other: str, value: str) -> None:
        def follow() -> None:
            form.setRowVisible(self.fields[name], self.fields[other].value() == value)

        self.fields[other].changed.connect(follow)
        follow()

    def _unfold(self, shown: bool) -> None:
        self._folded.setVisible(shown)
        self.advanced.setText(f"{'▾' if shown else '▸'}  Advanced")


def _form() -> QFormLayout:
    form = QFormLayout()
    form.setContentsMargins(0, 0, 0, 0)
    form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    return form
