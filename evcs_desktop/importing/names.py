"""What the names of layers, blocks and map tags suggest, in the languages that drawings often come in."""

import re
from functools import lru_cache

from ..model.garage.items import StallKind


def _words(parts: str, whole: str = "") -> re.Pattern[str]:
    """`parts` may stand anywhere; `whole` words only between other characters than letters."""
    return re.compile(
        "|".join([*parts.split(), *(rf"(?<![a-z]){word}(?![a-z])" for word in whole.split())]), re.IGNORECASE
    )


STALL = _words(
    r"(?<!s)park pkng prkg (?<!in)stall stellpl stationnem estacionam aparcam parchegg vaga "
    "strip(?:e|ing) strp 车位 車位 駐車 주차 парков машином numbered",
    "bays? compact spaces? plazas?",
)
NOT_STALL = _words(
    "light lite lamp leucht beleucht lumin 灯 照明 furn ceil clng duct hvac sprink wheel(?!.?chair) arrow "
    "bicycle bike fahrrad",
    "dims? dimensions? texts? trees?",
)
ROOM = _words("room storage locker abstellr lagerr räume 房间 储藏 кладов", "stores? stor raum lager")
DRAFTING = _words("anno hatch (?<!de)sign", "grids? axis")
AREA = _words("", "areas?")
"""Drafting aids and areas hold no stalls, unless the name speaks of parking too."""
WALL = _words("wall wand wände muur muro pared parede cloison 墙 牆 壁 벽 стен", "murs?")
COLUMN = _words("column pillar stütze stuetze säule kolom poteau pilar pilastr 柱 기둥 колонн", "cols?")
SOLID = _words(
    "solid(?!.?fill) stair treppe escal elevator aufzug shaft schacht 楼梯 电梯 階段 лестн building=",
    "strs core lifts? ramps? rampe evtr",
)
GARAGE = _words("building= ramp")
"""Beside a word for parking, these name the garage itself, and no obstacle."""
KERB = _words("curb kerb =parking$ =parking_area bordstein bordure wheel.?stop 路缘 挡车")
PANEL = _words("panelboard switchboard e.powr.panl? e.powr.panel")
BUILDING = _words("building bldg gebäude bâtiment edifici warehouse 建筑", "roof")
UNBUILT = _words(
    "anno dashed prop topo contour setback easement bound pav(?:e|ing) asphalt concrete lawn grass landsc "
    "plant road street walk aisle lane patt light lite lamp furn ceil duct hvac pipe sprink eqpm "
    "frame border title ttlb tblk a-elev legend schedule viewport defpoints camera hatch",
    "dims? dimensions? texts? trees? grids? axis lots? site",
)
"""What is drawn under such a name is no wall."""
OVERLAID = _words(
    "anno prop setback easement esmt patt detl dashed defpoints", "dims? dimensions? grids? axis"
)
"""Such lines run through buildings."""
FIRM = _words("nodrill")
_KINDS: dict[StallKind, re.Pattern[str]] = {
    "accessible": _words(
        "(?<![^a-z]in)(?<!^in)(?<!non)(?<!non.)accessib handicap disab behindert invalid wheelchair 无障碍",
        "ada hc pmr",
    ),
    "excluded": _words("excluded"),
    "served": _words("charging_station electric(?!al) elektro e.?lade", "served ev evse"),
}
_ENDINGS = {"", "s", "e", "n", "en", "es", "ing", "ung", "ure", "iture", "ler", "lers", "aire", "aires"}
_REFERENCE = re.compile(r".*(\$\d+\$|\|)(?=.)")
_WORD = re.compile(r"[A-Z]?[a-z]+(?![^\W\d_A-Z])|[A-Z]+(?![^\W\d_A-Z])|[^\W\d_]+")


def own_name(layer: str) -> str:
    """Without the name of the external reference that it came from."""
    return layer if "=" in layer else _REFERENCE.sub("", layer)


def says_plainly(words: re.Pattern[str], name: str) -> bool:
    """As a word of the name, perhaps with an ending: “Walls” says wall, and “Cornwall” does not."""
    parts = [word.span() for word in _WORD.finditer(name)]
    return any(
        not found[0].isascii()
        or (
            any(start == found.start() for start, _ in parts)
            and any(name[found.end() : end].lower() in _ENDINGS for _, end in parts if end >= found.end())
        )
        for found in words.finditer(name)
    )


@lru_cache(maxsize=1024)
def stall_kind(name: str) -> StallKind:
    return next((kind for kind, words in _KINDS.items() if words.search(name)), "ordinary")
