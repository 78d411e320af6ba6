"""The words that differ between code regions. Keys in files and scripts do not."""

from typing import NamedTuple

from .project import Project


class Words(NamedTuple):
    """Where there is no project at hand, as in a tool's hint, both kinds of board are just a "board"."""

    subpanel: str
    ground: str
    """The protective conductor, as a schedule abbreviates it."""

    @property
    def subpanel_title(self) -> str:
        """To start a sentence or a heading."""
        return self.subpanel.capitalize()


_BY_SIZING = {"iec": Words("distribution board", "PE"), "cec": Words("subpanel", "bond")}


def words_of(project: Project) -> Words:
    """Table prices take North America's."""
    return _BY_SIZING.get(project.settings.sizing, Words("subpanel", "EGC"))
