"""Errors whose text is fit to show to a user, and the hook that long work reports through."""

from collections.abc import Callable, Mapping


class EvcsError(Exception):
    """The base of every error that this package raises on purpose."""


class InputError(EvcsError):
    """A file, value or option cannot be used. The text names the place and the remedy."""


class InfeasibleError(EvcsError):
    """No plan can exist. The text says why and what would help."""


class PowerShortError(InfeasibleError):
    """With more capacity there is a plan. `demands` are the kVA that it takes, by each panel's id."""

    def __init__(self, text: str, demands: Mapping[int, float] | None = None) -> None:
        super().__init__(text)
        self.demands = demands or {}


class CancelledError(EvcsError):
    """Raised by a progress callback to stop the work that called it."""


Progress = Callable[[float, str], None]
"""Takes the share of the work that is done, from 0 to 1, and a few words on the current step."""


def no_progress(share: float, step: str) -> None:
    """The default for callers that do not watch."""
