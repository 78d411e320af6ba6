"""The supply, the chargers' currents, and what sizing to a code assumes."""

from typing import Annotated, Literal

from msgspec import Meta

from .values import Amount, Count, Value

Amps = Annotated[float, Meta(ge=6, le=100)]
Drop = Annotated[float, Meta(ge=0.1, le=20)]
Voltage = Annotated[float, Meta(ge=100, le=1000)]


class Electrical(Value, frozen=True):
    voltage: Voltage | None = None
    """Between lines. None is 400 V under the IEC code, and otherwise 208 V."""
    phases: Literal[1, 3] = 3
    port_amps: Amps = 32.0
    charger_phases: Literal[1, 3] = 1
    sharing: Literal["none", "charger", "hub"] = "none"
    least_amps: Amps = 8.0
    """What a port gets at the least when current is shared."""
    ambient: Annotated[float, Meta(ge=-40, le=60)] = 30.0
    feeder_drop: Drop = 2.0
    branch_drop: Drop = 3.0
    """Percent."""
    power_factor: Annotated[float, Meta(ge=0.5, le=1)] = 1.0
    vertical: Annotated[float, Meta(ge=0, le=50)] = 3.0
    """The metres that each run rises and drops at its two ends together."""
    slack: Annotated[float, Meta(ge=0, le=100)] = 5.0
    """Percent more cable than conduit."""
    raceway: Literal["emt", "pvc"] = "emt"
    terminals: Literal[60, 75] = 75
    """The rating in °C of terminals up to 100 A, under the NEC."""
    aluminium_feeders: bool = False
    insulation: Literal["pvc", "xlpe"] = "pvc"
    installation: Literal["B1", "B2", "C", "E"] = "B1"
    """The IEC reference method."""
    charger_volts: tuple[Voltage, Voltage] = (208.0, 240.0)
    """The lowest and highest nominal voltage that a charger takes; on three phases, from line to neutral."""
    spare_spaces: Annotated[float, Meta(ge=0, le=50)] = 20.0
    """Percent of a new subpanel's spaces to leave free."""
    charging_hours: Annotated[float, Meta(ge=0, le=24)] = 4.0
    """Hours a day at full load that heat a transformer's windings as much as its real use does."""
    nec_edition: Literal[2023, 2026] = 2023
    limit_kw: Annotated[float, Meta(ge=1, le=1e6)] | None = None
    """A ceiling on all charging together, which a load controller holds."""
    largest_terminal: str = ""
    """The largest conductor that a charger takes. Empty is what is usual for its current."""
    breaker_size_up: bool = False
    """Under the IEC, a branch's breaker is rated above its load, as makers ask."""
    smallest_section: Annotated[float, Meta(ge=1.5, le=16)] = 1.5
    """Under the IEC, the mm² below which no conductor goes."""
    most_unbalance: Annotated[float, Meta(ge=1, le=100)] | None = 4.6
    """Under the IEC, the kVA that the network operator allows a single-phase charger."""
    residual_current: Literal["charger", "type-a", "type-b"] = "charger"
    """Whether each charger holds its own protection, or under the IEC each circuit gets a device."""
    local_disconnects: bool = False
    """A switch at every charger, even where the code asks for none."""
    metering: Literal["none", "all", "circuit"] = "none"
    """No new meter, one for all charging, or one on each circuit."""
    transformer_impedance: Annotated[float, Meta(ge=1, le=10)] = 3.0
    """The least percent that a new transformer may have. Less lets more fault current through."""
    charger_ka: Annotated[float, Meta(ge=1, le=200)] = 5.0
    """The fault current that a charger withstands."""
    follows_building: bool = False
    """The controller watches the equipment that has a meter's record, and gives cars what the building
    leaves.
    """
    per_circuit: Annotated[int, Meta(ge=1, le=16)] = 1
    """The most ports that share one branch circuit, which carries one port's current."""
    busway_amps: Annotated[int, Meta(ge=20, le=400)] | None = None
    """The largest breaker of a trunk of busway or flat cable along a row. None allows no trunks."""

    @property
    def ports_a_circuit(self) -> int:
        """`per_circuit`, or as many as still get the least current each."""
        return max(min(self.per_circuit, int(self.port_amps / self.least_amps + 1e-9)), 1)

    def circuits_for(self, ports: int) -> int:
        """How many ports' current so many ports share, on a shared circuit or a busway."""
        return -(-ports // self.ports_a_circuit)


class Circuit(Value, frozen=True):
    """How one run is built."""

    circuits: Count
    """Alike, in one conduit, each on its own breaker."""
    amps: Amount
    breaker: Annotated[int, Meta(ge=1)]
    sets: Annotated[int, Meta(ge=1, le=100)]
    """In parallel, each in its own conduit."""
    wires: Count
    """In each set, the ground apart."""
    conductor: str
    ground: str
    conduit: str
    rule: str
    """What set the conductor's size."""
    ampacity: Amount
    """After corrections, of all sets together."""
    cable_length: Amount = 0.0
    drop: Amount = 0.0
    """Percent."""
    wet: bool = False
    """Part of it is buried, so its insulation must be rated for wet places."""
