"""Names a PDF's pens and fills as a person would: “Black 0.18 mm lines”, or “Pale blue fill”.

These stand for the names of layers, so they avoid all that `names` takes for a hint, such as “light” and
“solid”, but for “dashed”.
"""

import colorsys
from bisect import bisect
from collections import Counter

from . import names
from .pdf_paths import UNSEEN

_TELLING = (names.STALL, names.WALL, names.COLUMN, names.SOLID, names.KERB, names.PANEL)
_HUES = {15: "red", 42: "orange", 70: "yellow", 165: "green", 190: "cyan", 255: "blue", 320: "purple"}
"""By the angle at which each ends."""
_GREYS = {0.12: "black", 0.38: "dark grey", 0.7: "grey", 0.985: "pale grey"}
"""By the lightness at which each ends."""


class Styles(dict[tuple[int, int, float, bool, str], tuple[str, dict[str, str]]]):
    """The layer and the tags of a path, by its fill, ink, millimetres, dashes and the PDF's own layer.

    One that does not show has no layer. Styles that would have one name are numbered as they are met.
    """

    def __init__(self) -> None:
        self._names: dict[tuple, str] = {}
        self._times: Counter[str] = Counter()

    def __missing__(self, style: tuple[int, int, float, bool, str]) -> tuple[str, dict[str, str]]:
        fill, ink, millimetres, dashed, group = style
        tags = {}
        words = []
        if fill != UNSEEN:
            tags["fill"] = f"#{fill:06x}"
            words.append(f"{colour_name(fill)} fill")
        if ink != UNSEEN:
            tags |= {"ink": f"#{ink:06x}", "pen": f"{millimetres:.2f}"}
            words.append(f"{'dashed ' * dashed}{colour_name(ink)} {tags['pen']} mm lines")
        name = " with ".join(words).capitalize()
        if name and any(telling.search(group) for telling in _TELLING):
            name = group
        elif name:
            name = f"{group}: {name}" if group else name
            if (name, fill, ink) not in self._names:
                self._times[name] += 1
                self._names[name, fill, ink] = name + f" ({self._times[name]})" * (self._times[name] > 1)
            name = self._names[name, fill, ink]
        self[style] = name, tags
        return name, tags


def colour_name(colour: int) -> str:
    """Of 0xRRGGBB."""
    channels = [channel / 255 for channel in colour.to_bytes(3)]
    hue, lightness, saturation = colorsys.rgb_to_hls(*channels)
    if saturation < 0.15 or max(channels) - min(channels) < 0.04:
        return [*_GREYS.values(), "white"][bisect(list(_GREYS), lightness)]
    name = [*_HUES.values(), "red"][bisect(list(_HUES), 360 * hue)]
    if lightness > 0.72:
        return "pink" if name == "red" else f"pale {name}"
    if name == "orange" and lightness < 0.42:
        return "brown"
    return f"dark {name}" if lightness < 0.3 else name
