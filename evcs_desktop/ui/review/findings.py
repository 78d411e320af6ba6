"""Beside the preview: the count, the settings, and every guess and warning."""

from collections import Counter
from typing import Any, get_args

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractItemView, QFrame, QScrollArea, QToolButton, QVBoxLayout, QWidget

from ...importing.counts import count_note
from ...importing.floor_plan import DROPPED
from ...importing.imported import Imported, Role
from ...model.project import Project
from ...model.wording import counted, listed
from ..widgets.actions import button, side_by_side
from ..widgets.codecs import Choice, Flag, Number, Text, Whole
from ..widgets.form import Field, Form
from ..widgets.labels import Label, describe
from ..widgets.table_editor import Column, Entry, TableEditor
from .session import Session, State

_UNITS = {
    "mm": "Millimetres",
    "cm": "Centimetres",
    "m": "Metres",
    "in": "Inches",
    "ft": "Feet",
    "us-ft": "US survey feet",
}
_ROLE = Column(
    "Holds",
    Choice({role: role.capitalize() for role in get_args(Role)}),
    "Kerbs are an underlay that also shows where the stalls' heads are",
)
_OPEN_LOT = {
    True: "No walls or columns carry a roof, so this was taken for an open lot. Untick it for a garage.",
    False: "This looks like an open lot, but its conduit will be priced as overhead, with no trenches.",
}


class Findings(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._outdoors: bool | None = None
        self._layers: list[str] = []
        self._shown: State | None = None
        self._values: dict[str, Any] = {}
        self.count = Label(bold=True, size=1.6)
        self.printed = Label(wrap=True)
        self.doubts = Label(ink="feeder", wrap=True)
        self.take_all = button(
            "&Take All", "Take or leave out all doubtful stalls at once", self._toggle_doubtful
        )
        self.form = Form(self._fields(), self._set)
        self.open_lot = Label(ink="faint", wrap=True)
        self._notes = QScrollArea()
        self._notes.setWidgetResizable(True)
        self._notes.setFrameShape(QFrame.Shape.NoFrame)
        self._notes.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        describe(self._notes, "Guesses and warnings")
        self._notes.setToolTip("")
        self.table = TableEditor(
            "Layers",
            [_ROLE, Column("Shapes", Whole(), editable=False), Column("Layer", Text(), editable=False)],
            self._set_roles,
        )
        self.table.setEditTriggers(self.table.editTriggers() | QAbstractItemView.EditTrigger.CurrentChanged)
        self.table.horizontalHeader().setStretchLastSection(True)
        self._fold = QToolButton()
        self._fold.setText("&Layers")
        self._fold.setCheckable(True)
        self._fold.setAutoRaise(True)
        self._fold.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        describe(self._fold, "Layers", "Say what each layer or pen holds")
        self._fold.toggled.connect(self._unfold)
        self._unfold(False)
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 46)
        doubts = side_by_side(self.doubts, self.take_all, stretch=False)
        doubts.setStretch(0, 1)
        column = QVBoxLayout(self)
        column.setContentsMargins(6, 0, 0, 0)
        column.addWidget(self.count)
        column.addWidget(self.printed)
        column.addLayout(doubts)
        column.addWidget(self.form)
        column.addWidget(self.open_lot)
        column.addWidget(self._notes, 1)
        column.addWidget(self._fold)
        column.addWidget(self.table, 2)
        session.changed.connect(self._refresh)
        self._refresh()

    @property
    def outdoors(self) -> bool:
        """The user's word, else what the drawing suggests."""
        state = self._session.state
        if not _asks_outdoors(state):
            return False
        return state.is_open_lot if self._outdoors is None else self._outdoors

    @property
    def notes(self) -> list[str]:
        return [label.text() for label in self._notes.findChildren(Label)]

    def _fields(self) -> list[Field | str]:
        session = self._session
        source = session.state.review.source
        level = session.project.level(session.level_id)
        targets = {"level": level.name, "new level": "A new level"}
        if level.blocks:
            targets |= {"level": f"More on {level.name}", "revision": f"A revision of {level.name}"}
        fields: list[Field | str] = []
        if session.project.blocks or len(session.project.levels) > 1:
            tip = "A revision keeps your panels, marks and constraints, and says what changed"
            fields.append(Field("target", "Import as", Choice(targets), tip))
        if source.scale:
            fields.append(
                Field("scale", "Scale, 1 to", Number(1, 10_000, places=1), "200 for 1:200; 96 for 1/8\" = 1'")
            )
        elif not source.is_map:
            fields.append(Field("unit", "Unit", Choice(_UNITS), "What one unit of the drawing is"))
        tip = "Makes a level of each area of stalls that is drawn beside the others"
        fields.append(Field("split", "Split floors into levels", Flag(), tip))
        tip = "Runs share trenches, in PVC with wet-rated wire. This turns shared conduit on."
        return [*fields, Field("outdoors", "Outdoors: conduit is buried", Flag(), tip)]

    def _set(self, key: str, value: Any) -> None:
        self._values[key] = value
        if key == "outdoors":
            self._outdoors = value
            self._refresh()
        elif key == "target":
            self._session.take(lambda state: state._replace(target=value))
        elif key == "split":
            self._session.take(lambda state: state._replace(review=state.review.with_split(value)))
        elif key == "unit":
            self._session.take(lambda state: state._replace(review=state.review.with_unit(value)))
        else:
            self._session.take(lambda state: state._replace(review=state.review.with_scale(value)))
        self.form.show_values(self._values, self._session.project.display)

    def _set_roles(self, entries: list[Entry]) -> None:
        roles = {self._layers[row]: role for row, _, role in entries}
        self._session.take(lambda state: state._replace(review=state.review.with_roles(roles)))

    def _toggle_doubtful(self) -> None:
        wanted = not self._session.state.review.choices.take_doubtful
        self._session.take(lambda state: state._replace(review=state.review.accept_all(wanted)))

    def _unfold(self, is_open: bool) -> None:
        self._fold.setArrowType(Qt.ArrowType.DownArrow if is_open else Qt.ArrowType.RightArrow)
        self.table.setVisible(is_open)

    def _refresh(self) -> None:
        session = self._session
        state = session.state
        review = state.review
        if session.runner.busy and self._shown:
            return
        is_split = state.imported.is_split if state.imported else review.choices.split
        self._values = {
            "split": bool(is_split),
            "target": state.target,
            "unit": review.unit,
            "scale": review.scale,
            "outdoors": self.outdoors,
        }
        self.form.show_values(self._values, session.project.display)
        self.form.set_shown("split", is_split is not None)
        self.form.set_shown("outdoors", _asks_outdoors(state))
        self.open_lot.setText(_OPEN_LOT[self.outdoors])
        self.open_lot.set_ink("faint" if self.outdoors else "warning")
        self.open_lot.setVisible(state.is_open_lot and _asks_outdoors(state))
        if state is not self._shown:
            self._shown = state
            self._show_counts(state)
            self._show_notes(state)
            self._show_layers(state)

    def _show_counts(self, state: State) -> None:
        imported = state.imported
        found = _found(self._session.project, state, imported) if imported else 0
        self.count.setText(counted(found, "stall") if imported else "")
        stated = state.review.source.printed_counts if imported and not state.review.crop else ()
        self.printed.setVisible(bool(stated))
        if stated:
            agrees = count_note(stated, found)[0]
            nearest = min((*stated, sum(stated)), key=lambda count: abs(count - found))
            self.printed.setText(f"The drawing states {nearest:,}{' too' * agrees}.")
            self.printed.set_ink("charger" if agrees else "warning")
        reasons = Counter(each.reason for each in (imported.doubtful if imported else ()))
        del reasons[DROPPED]
        took_all = state.review.choices.take_doubtful
        why = listed([f"{count:,} {reason}" for reason, count in reasons.items()]) if reasons else ""
        self.doubts.setText(
            "All doubtful stalls are taken."
            if took_all
            else f"Doubtful (?) and left out: {why}. Click one to take it."
        )
        self.take_all.setText("Leave Ou&t" if took_all else "&Take All")
        for widget in (self.doubts, self.take_all):
            widget.setVisible(bool(reasons) or took_all)

    def _show_notes(self, state: State) -> None:
        imported = state.imported
        refusal = state.refusal[:1].upper() + state.refusal[1:]
        warnings = imported.warnings if imported else []
        levels = imported.project.levels if imported else ()
        lasting = tuple(each.text for level in levels for each in level.import_warnings)
        stretch = state.review.stretch
        stretched = [f"You scaled the drawing by {stretch:.4g}."] * (stretch != 1)
        sections = {
            "Cannot be imported": [refusal] * bool(refusal),
            "What changes": state.changes,
            "To check": [line for line in warnings if line.endswith(lasting)],
            "Taken": [line[:1].upper() + line[1:] for line in (imported.taken if imported else ())],
            "Guessed or skipped": stretched + [line for line in warnings if not line.endswith(lasting)],
        }
        page = QWidget()
        column = QVBoxLayout(page)
        column.setContentsMargins(0, 0, 4, 0)
        column.setSpacing(3)
        for heading, lines in sections.items():
            if lines:
                column.addSpacing(6)
                column.addWidget(Label(heading, bold=True))
            for line in lines:
                label = Label(
                    line, ink="warning" * (heading in ("Cannot be imported", "To check")), wrap=True
                )
                label.setMinimumWidth(1)
                column.addWidget(label)
        column.addStretch()
        self._notes.setWidget(page)

    def _show_layers(self, state: State) -> None:
        layers = state.review.source.layers
        roles: dict[str, Role] = {layer: state.roles.get(layer, "underlay") for layer in layers}
        if state.roles and not self._layers:
            self._layers = sorted(layers, key=lambda layer: get_args(Role).index(roles[layer]))
        self.table.show_values(
            [(roles[layer], len(layers[layer]), layer) for layer in self._layers],
            self._session.project.display,
        )


def _asks_outdoors(state: State) -> bool:
    """A revision leaves that as it is, and floors above each other are no open lot."""
    imported = state.imported
    if not imported or state.target == "revision":
        return False
    return len(imported.frames) == 1 and not imported.project.level(imported.level).buried


def _found(before: Project, state: State, imported: Imported) -> int:
    """The stalls that the drawing gives."""
    if state.target != "revision":
        return sum(len(block.stalls) for block in imported.project.blocks) - sum(
            len(block.stalls) for block in before.blocks
        )
    levels = [imported.project.level(frame.level) for frame in imported.frames]
    return sum(len({stall.id for stall in level.stalls}.intersection(level.from_drawing)) for level in levels)
