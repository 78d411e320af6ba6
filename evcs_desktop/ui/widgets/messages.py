"""Questions, messages and file choosers."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

APPLICATION = "EVCS Desktop"
CANCEL = "Cancel"


def ask(parent: QWidget, text: str, *answers: str, detail: str = "") -> str:
    """The first answer is the default, and Esc gives the last."""
    box = QMessageBox(
        QMessageBox.Icon.Question if len(answers) > 1 else QMessageBox.Icon.Warning,
        APPLICATION,
        "",
        parent=parent,
    )
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    box.setDetailedText(detail)
    roles = [
        QMessageBox.ButtonRole.AcceptRole,
        *[QMessageBox.ButtonRole.DestructiveRole] * (len(answers) - 2),
        QMessageBox.ButtonRole.RejectRole,
    ]
    buttons = [box.addButton(answer, role) for answer, role in zip(_with_keys(answers), roles, strict=False)]
    box.setDefaultButton(buttons[0])
    box.setEscapeButton(buttons[-1])
    box.exec()
    answer = next(
        (answer for answer, each in zip(answers, buttons, strict=True) if each is box.clickedButton()),
        answers[-1],
    )
    box.deleteLater()
    return answer


def _with_keys(answers: Sequence[str]) -> list[str]:
    """Gives each answer an Alt key of its own. The last has Esc."""
    taken = {" "}
    marked = []
    for answer in answers[:-1]:
        letter = next((each for each in answer if each.lower() not in taken), "")
        taken.add(letter.lower())
        marked.append(answer.replace(letter, f"&{letter}", 1) if letter else answer)
    return [*marked, answers[-1]]


def tell(parent: QWidget, text: str, detail: str = "") -> None:
    ask(parent, text, "OK", detail=detail)


def inform(parent: QWidget, text: str) -> None:
    box = QMessageBox(QMessageBox.Icon.NoIcon, APPLICATION, "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    box.exec()
    box.deleteLater()


def file_to_open(parent: QWidget, title: str, kinds: Mapping[str, str]) -> Path | None:
    """`kinds` maps each kind's name to its suffixes, such as ".png .jpg"."""
    name, _ = QFileDialog.getOpenFileName(
        parent, title, _last_folder(), ";;".join([*_filters(kinds), "All files (*)"])
    )
    return _remembered(Path(name)) if name else None


def file_to_write(parent: QWidget, title: str, kind: str, suffix: str, proposal: Path) -> Path | None:
    start = proposal if proposal.is_absolute() else Path(_last_folder()) / proposal
    dialog = QFileDialog(parent, title, str(start.parent), _filters({kind: suffix})[0])
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suffix)
    dialog.selectFile(start.name)
    accepted = dialog.exec()
    dialog.deleteLater()
    if not accepted:
        return None
    path = Path(dialog.selectedFiles()[0])
    if path.suffix.lower() != suffix:
        path = path.with_name(path.name + suffix)
        if (
            path.exists()
            and ask(parent, f"{path.name} already exists. Replace it?", "Replace", CANCEL) == CANCEL
        ):
            return None
    return _remembered(path)


def _filters(kinds: Mapping[str, str]) -> list[str]:
    return [
        f"{name} ({' '.join(f'*{suffix} *{suffix.upper()}' for suffix in suffixes.split())})"
        for name, suffixes in kinds.items()
    ]


def _last_folder() -> str:
    return str(QSettings().value("folder", str(Path.home())))


def _remembered(path: Path) -> Path:
    QSettings().setValue("folder", str(path.parent))
    return path
