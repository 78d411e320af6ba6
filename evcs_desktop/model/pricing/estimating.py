"""What turns the prices of materials into what the owner pays."""

from typing import Annotated, Literal

from msgspec import Meta

from ..values import Price, Value

Percent = Annotated[float, Meta(ge=0, le=500)]
Factor = Annotated[float, Meta(ge=0.1, le=10)]
MAX_LINES = 100


class OwnLine(Value, frozen=True):
    """A cost that the user adds."""

    name: str
    basis: Literal["fixed", "port", "metre", "percent"]
    """Once; for each installed port; for each metre of conduit; or as a percentage of the marked-up work."""
    amount: Price


class Rebate(Value, frozen=True):
    name: str
    basis: Literal["fixed", "port", "ready", "percent"]
    """Once; for each installed port; for each ready stall; or as a percentage of the up-front cost."""
    amount: Price
    cap: Price | None = None


class Estimating(Value, frozen=True, omit_defaults=True):
    """With the defaults, every price is all that is paid."""

    hours: tuple[tuple[str, Annotated[float, Meta(ge=0, le=1e4)]], ...] = ()
    """To install one of an item, or a metre of it, in new work. By the item's key; see `items`."""
    labour_rate: Price = 100.0
    """An hour, with overhead."""
    retrofit: Factor = 1.0
    region: Factor = 1.0
    """Both multiply the cost of labour."""
    tax: Percent = 0.0
    """On materials."""
    markup: Percent = 0.0
    contingency: Percent = 0.0
    lines: Annotated[tuple[OwnLine, ...], Meta(max_length=MAX_LINES)] = ()
    rebates: Annotated[tuple[Rebate, ...], Meta(max_length=MAX_LINES)] = ()
    basis: str = ""
    """Where the prices are from, and their date."""

    @property
    def an_hour(self) -> float:
        """What an hour of new work costs on this job."""
        return self.labour_rate * self.retrofit * self.region

    def own(self, basis: str) -> float:
        """The sum of the user's lines of one basis."""
        return sum((line.amount for line in self.lines if line.basis == basis), 0.0)
