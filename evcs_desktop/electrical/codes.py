"""The codes that a project can be sized to."""

from functools import lru_cache

from ..model.electrical import Electrical
from .cec import Cec
from .iec import Iec
from .nec import Nec
from .sizing import Code

CODES: dict[str, type[Code]] = {"nec": Nec, "iec": Iec, "cec": Cec}


@lru_cache(maxsize=16)
def code_for(sizing: str, design: Electrical) -> Code:
    return CODES[sizing](design)


def wet_rating(sizing: str) -> str:
    """What buried wire is called."""
    return {"nec": "THWN-2", "cec": "RW90"}.get(sizing, "wet-rated")
