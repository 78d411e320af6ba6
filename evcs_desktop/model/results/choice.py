"""Which of two plans for one project to keep."""

from msgspec.structs import replace

from .plan import Plan

CENT = 0.01


def is_better(plan: Plan, other: Plan) -> bool:
    """Cheaper by a cent, or as cheap and with a proof or a comparison that the other lacks."""
    if abs(plan.npv - other.npv) >= CENT:
        return plan.npv < other.npv
    return _knowledge(plan) > _knowledge(other)


def with_findings(shown: Plan, found: Plan) -> Plan:
    """The plan that the engineer is working on, with what a search learnt that found none cheaper."""
    saving = found.npv - shown.npv
    is_optimal = "optimal" in (shown.status, found.status)

    def against_shown(amount: float) -> float:
        """What cost something beside the dearer plan cannot save anything beside this one."""
        return max(amount - saving, min(amount, 0))

    costs = tuple(replace(cost, amount=against_shown(cost.amount)) for cost in found.constraint_costs)
    free_npv = found.free_npv and shown.npv - against_shown(found.npv - found.free_npv)
    return replace(
        shown,
        status="optimal" if is_optimal else "feasible",
        lower_bound=min(max(shown.lower_bound, found.lower_bound), shown.npv),
        single_port_npv=found.single_port_npv or shown.single_port_npv,
        free_npv=free_npv or shown.free_npv,
        constraint_costs=costs or shown.constraint_costs,
    )


def _knowledge(plan: Plan) -> tuple[bool, bool]:
    return plan.status == "optimal", plan.single_port_npv is not None
