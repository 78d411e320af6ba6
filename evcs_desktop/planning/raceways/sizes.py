"""The conductors that a circuit needs where it shares a conduit."""

from collections.abc import Sequence
from functools import lru_cache

from msgspec.structs import replace

from ...electrical.loads import Load
from ...electrical.sizing import Code
from ...model.electrical import Circuit

SHARED_CONDUIT = "Shared conduit"
"""The rule of a conductor that was enlarged for its bundle."""


def in_bundle(code: Code, circuit: Circuit, load: Load, grouped: int) -> Circuit | None:
    """The circuit among so many others, with conductors as large as that takes; None if none will do."""
    if grouped == code.grouped(load):
        return circuit
    sizes = enlarged(code, circuit.conductor, circuit.ground, circuit.breaker, load, grouped)
    if sizes is None or circuit.sets > 1:
        return None
    conductor, ground = sizes
    return replace(
        circuit,
        conductor=conductor,
        ground=ground,
        rule=circuit.rule if conductor == circuit.conductor else SHARED_CONDUIT,
        ampacity=code.ampacity(conductor, load, circuit.breaker, grouped),
        drop=circuit.drop * (code.impedance(conductor) / code.impedance(circuit.conductor)),
    )


@lru_cache(maxsize=16384)
def enlarged(
    code: Code, conductor: str, ground: str, breaker: int, load: Load, grouped: int
) -> tuple[str, str] | None:
    """The least conductor and ground, from these up, that keep their rating in a bundle."""
    names = list(code.conductors(load, False))
    for name in names[names.index(conductor) :]:
        if not code.fault(name, 1, load, breaker, grouped):
            least = next(each for each in names if not code.fault(each, 1, load, breaker, code.grouped(load)))
            return name, max(ground, code.ground(name, least, breaker), key=code.area)
    return None


def largest(code: Code, conduits: Sequence[str]) -> str:
    return max(conduits, key=code.conduits.__getitem__)
