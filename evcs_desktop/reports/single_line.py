"""The single-line diagram before it is drawn: a tree from the utility down to the chargers."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from ..electrical.codes import code_for
from ..electrical.devices import RCD_RATINGS, circuit_poles_text, must_protect_its_ports
from ..electrical.faults import equipment_source
from ..electrical.loads import Supply
from ..electrical.outdoors import enclosure, is_outdoors, secondary_of
from ..electrical.upstream import Equipment, below, is_new, phases_of, volts_of
from ..model.electrical import Circuit
from ..model.existing import Upstream
from ..model.garage.items import Panel
from ..model.project import Project
from ..model.results.plan import Charger, Feeder, Plan
from ..model.results.protection import Device, DeviceKind
from ..model.units import format_length
from ..model.wording import counted, tag_ranges
from ..model.words import words_of
from .boards import Board, panel_board, size_text
from .models import noun_of
from .power import breaker_text, wiring_text
from .raceways import conduits_by_run, size_name
from .supplies import subpanel_system_text, system_text, windings_text
from .table import Cell, Heading, Table
from .tiers import branch_text

Symbol = DeviceKind | Literal["breaker", "rcbo"]
_DEVICE_NAMES: dict[DeviceKind, str] = {
    "rcd_a": "RCD 30 mA, type A",
    "rcd_b": "RCD 30 mA, type B",
    "circuit_meter": "Meter",
    "disconnect": "Lockable disconnect",
}
"""Those that stand in a branch, in their order from the board."""


class Node(NamedTuple):
    """A piece of equipment, with the run that leads to it from above."""

    kind: Literal["source", "transformer", "board", "chargers"]
    name: str
    details: Sequence[str] = ()
    is_existing: bool = False
    before: Sequence[tuple[Symbol, str]] = ()
    """What stands in the run before its wiring, such as its breaker."""
    wiring: Sequence[str] = ()
    after: Sequence[tuple[Symbol, str]] = ()
    fed: Sequence["Node"] = ()

    @property
    def ends(self) -> int:
        """How many columns it takes."""
        return sum(node.ends for node in self.fed) or 1


class Diagram(NamedTuple):
    sources: list[Node]
    is_iec: bool


def diagram(project: Project, plan: Plan) -> Diagram:
    """Equipment that feeds no charger is left out. Chargers that are wired alike are drawn once."""
    builder = _Builder(project, plan)
    sources = [
        Node(
            "source",
            _source_name(root),
            is_existing=True,
            fed=[node],
        )
        for root in below(project, None)
        if (node := builder.existing(root))
    ]
    return Diagram(sources, project.settings.sizing == "iec")


def _source_name(root: Equipment) -> str:
    if isinstance(root, Upstream):
        return "Utility"
    return "Supply NOT DETERMINED" if root.is_new else "Existing supply"


class _Builder:
    def __init__(self, project: Project, plan: Plan) -> None:
        self._project = project
        self._plan = plan
        self._ground = words_of(project).ground
        self._conduits = conduits_by_run(plan)
        self._devices: dict[str, list[Device]] = defaultdict(list)
        """By the tag of the one charger or subpanel that each serves."""
        self._for_the_site = []
        for device in plan.devices or ():
            if device.kind in ("shutoff", "controller", "meter") or (
                device.kind == "sensors" and len(device.serves) > 1
            ):
                self._for_the_site.append(device)
            else:
                self._devices[device.serves[0]].append(device)

    def existing(self, equipment: Equipment) -> Node | None:
        project = self._project
        known = equipment.existing
        if isinstance(equipment, Panel):
            fed = self._fed_by(panel_board(project, self._plan, equipment))
        else:
            fed = [node for each in below(project, equipment) if (node := self.existing(each))]
        if not fed:
            return None
        is_transformer = isinstance(equipment, Upstream) and equipment.kind == "transformer"
        system = system_text(
            volts_of(project, equipment), phases_of(project, equipment), project.settings.sizing
        )
        rating = f"{known.rating:g} {'kVA' if is_transformer else 'A'}, " if known.rating else ""
        details = [rating + system]
        if isinstance(equipment, Upstream) and equipment.impedance:
            details[0] += f", Z {equipment.impedance:g} %"
        source = equipment_source(project, equipment)
        if project.settings.sizing != "table":
            rated = f", rated {known.rated_ka:g} kA" if known.rated_ka else ""
            details.append((f"Fault {source.ka:.1f} kA" if source else "Fault current not known") + rated)
        if known.upgrade_kva:
            details.append(f"To be upgraded by {known.upgrade_kva:g} kVA")
        wiring = []
        if feeder := known.feeder:
            sets = f"{feeder.sets} sets of " * (feeder.sets > 1)
            wiring = [f"{sets}{feeder.conductor}, {format_length(feeder.length, project.display, 1)}"]
        if is_new(equipment):
            wiring.append("Feeder and breaker not designed")
        after: list[tuple[Symbol, str]] = []
        if isinstance(equipment, Upstream) and equipment.kind == "service":
            after = [
                ("meter", "Utility meter"),
                ("breaker", f"{known.rating:g} A main" if known.rating else "Main"),
            ]
        if isinstance(equipment, Panel):
            details += self._site_devices(equipment)
        return Node(
            "transformer" if is_transformer else "board",
            equipment.name + " (new)" * is_new(equipment),
            details,
            not is_new(equipment),
            (),
            wiring,
            after,
            fed,
        )

    def _site_devices(self, panel: Panel) -> list[str]:
        names = {
            "controller": "load controller",
            "meter": "meter for all charging",
            "sensors": "current sensors",
        }
        own = [each for each in self._for_the_site if each.panel == panel.id and each.kind in names]
        ceiling = self._project.electrical.limit_kw
        shutoffs = tag_ranges([each.tag for each in self._for_the_site if each.kind == "shutoff"])
        return [f"Emergency shutoff {shutoffs} opens the shunt trips"] * bool(shutoffs) + [
            f"New {names[each.kind]} {each.tag}"
            + (f", set to {ceiling:g} kW" if ceiling and each.kind == "controller" else "")
            for each in own
        ]

    def _fed_by(self, board: Board) -> list[Node]:
        alike: dict[object, list[Charger]] = defaultdict(list)
        for charger in (each for each in board.chargers if not each.fed_from):
            circuit = charger.circuit
            wiring = circuit and (breaker_text(circuit), wiring_text(circuit, self._ground))
            kinds = self._kinds(self._plan.branch_of(charger))
            load = (
                (charger.busway, charger.tier == "capable")
                if charger.shared_ports
                else (charger.ports, charger.model, charger.tier)
            )
            alike[load, wiring, kinds].append(charger)
        return [
            *(self._chargers(board, each) for each in alike.values()),
            *map(self._subpanel, board.downstream),
        ]

    def _kinds(self, runs: Sequence[Charger | Feeder]) -> frozenset[DeviceKind]:
        return frozenset(device.kind for run in runs for device in self._devices[run.tag])

    def _loads(self, firsts: list[Charger]) -> list[str]:
        """What is behind circuits that are wired alike, given the first box of each."""
        first = firsts[0]
        later = ["Wire and breaker later"] * (first.tier == "capable")
        if first.shared_ports:
            most = max(each.shared_ports for each in firsts)
            boxes = branch_text(self._boxes(firsts))
            return [counted(len(firsts), "shared circuit"), f"Up to {most} ports each", boxes, *later]
        if first.tier != "installed":
            return [counted(len(firsts), f"{first.tier} stall"), *later]
        return [
            f"{counted(len(firsts), noun_of(self._project, firsts))}, {first.ports}-port",
            *[first.model] * bool(first.model),
        ]

    def _boxes(self, firsts: list[Charger]) -> list[Charger]:
        return [each for box in firsts for each in self._plan.branch_of(box)]

    def _chargers(self, board: Board, firsts: list[Charger]) -> Node:
        """A trunk is drawn as a bus, since each circuit's protection is at its tap."""
        first = firsts[0]
        supply = board.supply
        boxes = self._boxes(firsts)
        kinds = self._kinds(boxes)
        tags = [charger.tag for charger in firsts]
        wiring = self._wiring(first.circuit, tags, max(charger.length for charger in firsts))
        name = tag_ranges([each.tag for each in boxes])
        amps = supply.design.port_amps
        details = [f"{amps:g} A, {amps * supply.kva_an_amp:.1f} kVA a {'tap' if first.busway else 'circuit'}"]
        if any(must_protect_its_ports(supply, each) for each in boxes):
            details.append("Breaker and RCD for each port in the charger")
        devices: list[tuple[Symbol, str]] = [each for each in _DEVICE_NAMES.items() if each[0] in kinds]
        after = [device for device in devices if device[0] == "disconnect"]
        ahead = [device for device in devices if device[0] != "disconnect"]
        if first.busway:
            taps: list[tuple[Symbol, str]] = [("breaker", self._tap_text(supply, kinds)), *ahead]
            fed = Node("chargers", name, [branch_text(boxes), *details], False, taps, (), after)
            before = self._breaker(first.circuit, f"{supply.feeder_poles}P", kinds - {"breaker_lock"})
            most = f"Up to {max(each.shared_ports for each in firsts)} ports each"
            return Node("board", counted(len(firsts), "trunk"), [most], False, before, wiring, (), [fed])
        before = self._breaker(first.circuit, circuit_poles_text(supply), kinds)
        if supply.has_rcbos and "rcd_a" in kinds:
            before = [("rcbo", f"{before[0][1]} RCBO, {RCD_RATINGS['rcd_a']}")]
            ahead = [device for device in ahead if device[0] != "rcd_a"]
        return Node("chargers", name, [*self._loads(firsts), *details], False, before + ahead, wiring, after)

    def _tap_text(self, supply: Supply, kinds: frozenset[DeviceKind]) -> str:
        if supply.sizing == "table":
            return "At each tap"
        amps = code_for(supply.sizing, supply.design).breaker(supply.branch(1))
        return f"At each tap: {amps} A/{circuit_poles_text(supply)}" + ", lockable" * (
            "breaker_lock" in kinds
        )

    def _subpanel(self, board: Board) -> Node:
        feeder = board.feeder
        assert feeder
        supply = board.supply
        project = self._project
        details = [size_text(feeder), subpanel_system_text(supply, feeder)]
        if rating := self._plan.rating_of(feeder):
            details.append(f"Fault {rating.fault_ka:.1f} kA, rated {rating.rated_ka:g} kA")
        before = self._breaker(feeder.circuit, f"{supply.feeder_poles}P", self._kinds([feeder]))
        wiring = self._wiring(feeder.circuit, [feeder.tag], feeder.length)
        after: list[tuple[Symbol, str]] = [
            ("sensors", f"{device.tag}, to the controller")
            for device in self._devices[feeder.tag]
            if device.kind == "sensors"
        ]
        node = Node(
            "board",
            feeder.tag,
            list(filter(None, details)),
            False,
            before,
            wiring,
            after,
            self._fed_by(board),
        )
        if not (transformer := feeder.transformer):
            return node
        secondary = secondary_of(project, feeder)
        main: tuple[Symbol, str] = ("breaker", f"{secondary.breaker} A/{supply.feeder_poles}P main")
        length = format_length(secondary.cable_length, self._project.display, 1)
        node = node._replace(
            before=(),
            wiring=[wiring_text(secondary, "SSBJ"), f"in {secondary.conduit}, at most {length}"],
            after=[*after, main],
        )
        details = [
            f"{transformer.kva:g} kVA, {windings_text(transformer, supply.phases)}",
            f"Z ≥ {supply.design.transformer_impedance:g} %; {transformer.electrode_conductor} to electrode",
            *[f"Outdoors: {enclosure(project, feeder)}, on a pad"] * is_outdoors(project, feeder),
        ]
        return Node("transformer", transformer.tag, details, False, before, wiring, (), [node])

    def _breaker(
        self, circuit: Circuit | None, poles: str, kinds: frozenset[DeviceKind]
    ) -> list[tuple[Symbol, str]]:
        if circuit is None:
            return [("breaker", "")]
        extras = ", shunt trip" * ("shunt_trip" in kinds) + ", lockable" * ("breaker_lock" in kinds)
        return [("breaker", f"{breaker_text(circuit)}/{poles}{extras}")]

    def _wiring(self, circuit: Circuit | None, tags: list[str], length: float) -> list[str]:
        """Under shared conduit, a run's conduit is that of every stretch that it passes through."""
        far = "up to " * (len(tags) > 1) + format_length(length, self._project.display, 1)
        if circuit is None:
            return [far]
        shared = [conduit for tag in tags for conduit in self._conduits.get(tag, ())]
        sizes = ", ".join(dict.fromkeys(size_name(conduit) for conduit in shared)) or circuit.conduit
        lines = [wiring_text(circuit, self._ground), f"in {sizes}, {far}"]
        return [*lines, tag_ranges(list({conduit.tag for conduit in shared}))] if shared else lines


def diagram_table(drawn: Diagram) -> Table:
    """For spreadsheets."""

    def rows(node: Node) -> Iterator[list[Cell]]:
        for fed in node.fed:
            devices = "; ".join(text for _, text in (*fed.before, *fed.after) if text)
            yield [node.name, devices, " ".join(fed.wiring), fed.name, "; ".join(fed.details)]
            yield from rows(fed)

    headings = [Heading(title) for title in ("From", "Protection", "Wiring", "To", "Which is")]
    return Table("Single-line diagram", headings, [row for source in drawn.sources for row in rows(source)])
