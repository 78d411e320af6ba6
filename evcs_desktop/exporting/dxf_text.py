"""Text as CAD reads and shows it, for both DXF exports."""

import re

from ezdxf.document import Drawing

from ..model.wording import printable

_SCRIPTS = (
    ("Korean", "[\u1100-\u11ff\u3130-\u318f\uac00-\ud7af]", "malgun.ttf", "Malgun Gothic"),
    ("Japanese", "[\u3040-\u30ff\uff66-\uff9f]", "msgothic.ttc", "MS Gothic"),
    ("Chinese", "[\u2e80-\u9fff\uf900-\ufaff\uff00-\uffef]", "msyh.ttc", "Microsoft YaHei"),
)
"""A style's name, the letters that call for it, and the file and family of a font that comes with Windows.

Chinese is last, as Korean and Japanese use its characters too.
"""


def plain(text: str) -> str:
    """Text in which CAD finds none of its control codes."""
    text = printable(text).replace("^", "^ ").replace("\\U+", "\\U+005CU+")
    return text.replace("%", "%%%") if "%%" in text else text


def text_style(drawing: Drawing, text: str, bold: bool = False) -> str:
    """The name of a style whose font has the text's letters. It is added to the drawing on first use.

    A DXF file only names fonts, and CAD shows a question mark for each letter that the font lacks.
    """
    name, file, family = ("Bold", "arialbd.ttf", "Arial") if bold else ("Regular", "arial.ttf", "Arial")
    for script, letters, script_file, script_family in _SCRIPTS:
        if re.search(letters, text):
            name, file, family = f"{script} {name}", script_file, script_family
            break
    if name not in drawing.styles:
        drawing.styles.add(name, font=file).set_extended_font_data(family, bold=bold)
    return name
