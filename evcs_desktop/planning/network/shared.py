"""The network layout under shared conduit."""

from ..stages import Effort
from .best import BestSoFar
from .problem import NetworkProblem


def share_conduit(problem: NetworkProblem, best: BestSoFar, effort: Effort) -> None:
    """A run pays at most for a conduit of its own, and at least for its cable. The second gives the bound."""
    chargers = problem.chargers
    least_a_port = (chargers.price / chargers.ports).min(initial=0.0 if not len(chargers) else float("inf"))
    best.raise_bound(problem.cost_models[0].site() + problem.settings.ports * float(least_a_port))
    best.search(problem, lambda cost: cost.total, "good" if effort == "full" else effort, bounds=False)
    if effort != "quick":
        best.search(problem, lambda cost: cost.own, "good", bounds=True)
