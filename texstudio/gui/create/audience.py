"""Who should read the message: anyone, from a QR code, or only Texture Studio."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QFormLayout, QPlainTextEdit, QRadioButton

from texstudio.engines.fields import DEFAULT_SAFETY, qr_field, safety_field, surround_field
from texstudio.gui.create.fields import Field, IntegerField, SliderField
from texstudio.gui.widgets import column, named, panel, typed_text


class AudienceField(Field):
    """Its value is the QR code's text, or None. It also holds the code's other settings."""

    switched = Signal()
    """The user chose the other audience."""

    def __init__(self) -> None:
        super().__init__()
        self.anyone = QRadioButton("Anyone, with a phone’s camera")
        self.anyone.setToolTip(f"<p>{qr_field().metadata['control'].help}</p>")
        self.hidden = QRadioButton("Hidden, with Texture Studio")
        self.hidden.setToolTip("<p>Nothing shows. The reader needs this app.</p>")
        self.hidden.setChecked(True)
        self.text = named(QPlainTextEdit(), "Text of the QR code", tabChangesFocus=True)
        self.text.setPlaceholderText("Type a link, or any text")
        self.text.setAcceptDrops(False)
        self.text.setFixedHeight(52)
        self.both = QCheckBox("Also hide a message")
        self.both.setToolTip("<p>It lies in the code’s own tiles, or in a pattern around them.</p>")
        safety, surround = (each().metadata["control"] for each in (safety_field, surround_field))
        self.fields: dict[str, Field] = {"qr": self}
        self.fields |= {"safety": SliderField(safety), "surround": IntegerField(surround)}
        self.fields["safety"].set_value(DEFAULT_SAFETY)
        for name, control in (("safety", safety), ("surround", surround)):
            self.fields[name].setToolTip(f"<p>{control.help}</p>")
        form = QFormLayout()
        form.setContentsMargins(0, 0, 0, 0)
        form.addRow(self.fields["safety"])
        form.addRow(surround.label, self.fields["surround"])
        self._public = panel(column(self.text, form, self.both, spacing=6))
        self.setLayout(column(self.anyone, self.hidden, self._public, spacing=4))
        self._public.hide()
        self._chosen = False
        self.anyone.toggled.connect(self._public.setVisible)
        for button in (self.anyone, self.hidden):
            button.clicked.connect(self._clicked)
        for signal in (self.anyone.toggled, self.both.toggled, self.text.textChanged):
            signal.connect(self.changed)

    @property
    def is_public(self) -> bool:
        return self.anyone.isChecked()

    @property
    def hides(self) -> bool:
        return not self.is_public or self.both.isChecked()

    def value(self) -> str | None:
        return (typed_text(self.text) or None) if self.is_public else None

    def set_value(self, value: str | None) -> None:
        self._chosen = value is not None
        (self.anyone if self._chosen else self.hidden).setChecked(True)
        if value is not None and value != self.value():
            self.text.setPlainText(value)

    def offer_qr(self, offered: bool) -> None:
        """An engine without QR codes shows the hidden message. The choice returns afterwards."""
        self.anyone.setEnabled(offered)
        (self.anyone if offered and self._chosen else self.hidden).setChecked(True)

    def _clicked(self) -> None:
        if self._chosen != self.is_public and self.anyone.isEnabled():
            self._chosen = self.is_public
            self.switched.emit()
