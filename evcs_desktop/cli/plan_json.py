"""A plan as `evcs optimize --json` gives it. Programs depend on these keys."""

from collections.abc import Iterable, Sequence
from typing import Any

from msgspec.structs import asdict

from ..electrical.boxes import box_name, box_price
from ..electrical.distribution import panel_load
from ..electrical.faults import equipment_source
from ..electrical.loads import supply_of
from ..electrical.upstream import above, load_calculation
from ..model.existing import Upstream
from ..model.garage.items import Panel
from ..model.project import Project, stall_index
from ..model.results.plan import Box, Charger, Conduit, Feeder, Leg, Plan
from ..model.results.protection import BoardRating, Device
from ..model.values import Point
from ..planning.rebates import as_installed
from ..reports.raceways import start_name

Json = dict[str, Any]


def plan_json(project: Project, plan: Plan) -> Json:
    """All but the warnings."""
    costs = plan.costs
    money = {
        "npv": plan.npv,
        "lower_bound": plan.lower_bound,
        "rebates": round(costs.rebates, 2),
        "initial": costs.initial,
        "annual": costs.annual,
        "overhaul": costs.overhaul,
        "dismantling": costs.dismantling,
        "single_port_npv": plan.single_port_npv,
    }
    parts = _Parts(project, plan)
    return {
        "status": plan.status,
        **{name: None if amount is None else round(amount, 2) for name, amount in money.items()},
        **({} if plan.scenarios is None else {"scenarios": plan.scenarios}),
        "chargers": [parts.charger(charger) for charger in plan.chargers],
        "feeders": [parts.feeder(feeder) for feeder in plan.feeders],
        "subpanels": [parts.subpanel(feeder) for feeder in plan.feeders],
        "conduits": [parts.conduit(conduit) for conduit in plan.conduits],
        "boxes": [parts.box(box) for box in plan.boxes],
        "panels": [parts.panel(panel) for panel in project.panels],
        "upstream": [parts.upstream(upstream) for upstream in project.upstream],
        "devices": [parts.device(device) for device in plan.devices or ()],
    }


class _Parts:
    """Describes a plan's parts, with names in place of ids."""

    def __init__(self, project: Project, plan: Plan) -> None:
        self._project = project
        self._plan = plan
        self._stalls = stall_index(project)
        self._supplies = {panel.id: supply_of(project, panel) for panel in project.panels}
        self._loads = {load.capacity.equipment: load for load in load_calculation(project, plan)}
        self._names = {level.id: level.name for level in project.levels}
        self._names |= {block.id: block.name for block in project.blocks}
        self._names |= {panel.id: panel.name for panel in project.panels}

    def charger(self, charger: Charger) -> Json:
        volts = self._supplies[self._plan.panel_of(charger)].load_volts
        stalls = [self._stalls[id_] for id_ in charger.stalls]
        return {
            "tag": charger.tag,
            "ports": charger.ports,
            "mount": charger.mount,
            **({"model": charger.model} if charger.model else {}),
            "block": self._names[charger.block],
            "level": self._names[charger.level],
            "position": _point(charger.position),
            "board": self._board(charger),
            **({"voltage": round(volts)} if charger.circuit else {}),
            **self._run(charger),
            "tier": charger.tier,
            **(self._shared(charger) if charger.shared_ports else {}),
            "stalls": [{"label": each.label, "centre": _point(each.stall.centre)} for each in stalls],
        }

    def feeder(self, feeder: Feeder) -> Json:
        return {
            "hub": feeder.tag,
            "block": None if feeder.block is None else self._names[feeder.block],
            "panel": self._names[feeder.panel],
            "board": self._board(feeder),
            "ports": feeder.ports,
            **self._run(feeder),
        }

    def subpanel(self, feeder: Feeder) -> Json:
        subpanel = feeder.subpanel
        transformer = self._plan.transformer_of(feeder)
        return {
            "tag": feeder.tag,
            "level": self._names[feeder.level],
            "position": _point(feeder.hub),
            "site": subpanel.site if subpanel else None,
            "ports": feeder.ports,
            "size": subpanel.size if subpanel else None,
            "spaces": subpanel.spaces if subpanel and subpanel.spaces else None,
            "working_space": _points(subpanel.footprint.working_space) if subpanel else None,
            "transformer": {"tag": transformer.tag, "kva": transformer.kva} if transformer else None,
            **_rating(self._plan.rating_of(feeder)),
        }

    def conduit(self, conduit: Conduit) -> Json:
        return {
            "tag": conduit.tag,
            "size": conduit.size or None,
            "from": start_name(self._project, conduit),
            "to": conduit.end,
            "runs": list(conduit.runs),
            "length": round(conduit.length, 6),
            "vertical": conduit.vertical,
            "sets": conduit.sets,
            "buried": conduit.buried,
            **self._route(conduit.legs),
        }

    def box(self, box: Box) -> Json:
        return {
            "tag": box.tag,
            "kind": box.kind,
            "level": self._names[box.level],
            "position": _point(box.position),
            "size": box_name(box, self._project.settings.sizing) or None,
            "buried": box.buried,
            "price": box_price(as_installed(self._project).prices, box.size, box.buried),
        }

    def panel(self, panel: Panel) -> Json:
        load = panel_load(self._project, self._plan, panel)
        supply = self._supplies[panel.id]
        return {
            "panel": panel.name,
            "ports": load.ports,
            "kva": round(min(sum(map(supply.kva, load.boards), 0.0), supply.ceiling_kva), 3),
            "demand_kva": round(load.demand_kva, 3),
            "spare_kva": _rounded(self._loads[panel].capacity.spare),
            **_rating(next((r for r in self._plan.ratings if (r.subpanel, r.panel) == ("", panel.id)), None)),
        }

    def upstream(self, upstream: Upstream) -> Json:
        load = self._loads[upstream]
        level = load.capacity
        parent = above(self._project, upstream)
        source = equipment_source(self._project, upstream)
        return {
            "name": upstream.name,
            "kind": upstream.kind,
            "fed_from": parent.name if parent else None,
            "rating_kva": _rounded(level.rating),
            "existing_kva": _rounded(level.existing) if level.is_existing_known else None,
            "spare_kva": _rounded(level.spare),
            "demand_kva": _rounded(load.new),
            **({"fault_ka": _rounded(source.ka)} if source else {}),
        }

    def device(self, device: Device) -> Json:
        return {
            "tag": device.tag,
            "kind": device.kind,
            "count": device.count,
            "level": self._names[device.level],
            "position": _point(device.position),
            "at": (device.at or None) if device.panel is None else self._names[device.panel],
            "serves": list(device.serves),
        }

    def _shared(self, charger: Charger) -> Json:
        """Its route starts at its board, as any charger's does, and passes the boxes before it."""
        first, *links = self._plan.links_to(charger)
        onward = [point for link in links for point in link.legs[0].route[1:]]
        last = first.legs[-1]
        return {
            "shared": {
                "kind": "trunk" if charger.busway else "circuit",
                "first": first.tag,
                "ports": charger.shared_ports,
                "fed_from": charger.fed_from or None,
                "link_length": round(charger.length, 6) if links else None,
            },
            "length": round(first.length + sum(link.length for link in links), 6),
            "core_holes": first.core_holes,
            **self._route([*first.legs[:-1], Leg(last.level, (*last.route, *onward))]),
        }

    def _board(self, run: Charger | Feeder) -> str:
        """Where the run starts."""
        upstream = self._plan.upstream_of(run)
        return upstream.tag if upstream else self._names[self._plan.panel_of(run)]

    def _run(self, run: Charger | Feeder) -> Json:
        return {
            "length": round(run.length, 6),
            "core_holes": run.core_holes,
            **({"circuit": asdict(run.circuit)} if run.circuit else {}),
            **self._route(run.legs),
        }

    def _route(self, legs: Sequence[Leg]) -> Json:
        return {
            "route": _points(point for leg in legs for point in leg.route),
            "legs": [{"level": self._names[leg.level], "route": _points(leg.route)} for leg in legs],
        }


def _rating(rating: BoardRating | None) -> Json:
    return {"fault_ka": _rounded(rating.fault_ka), "rated_ka": rating.rated_ka} if rating else {}


def _rounded(figure: float | None) -> float | None:
    return None if figure is None else round(float(figure), 3)


def _point(point: Point) -> Sequence[float]:
    return [round(point[0], 8) + 0.0, round(point[1], 8) + 0.0]


def _points(points: Iterable[Point]) -> list[Sequence[float]]:
    return [_point(point) for point in points]
