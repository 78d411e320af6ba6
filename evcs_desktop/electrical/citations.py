"""Where each code and edition states the rules that a design follows."""

from typing import Literal

from ..model.project import Project

Topic = Literal[
    "continuous",
    "least_load",
    "load_management",
    "measured_demand",
    "ampacity",
    "terminals",
    "ambient",
    "grouping",
    "protection",
    "ground",
    "drop",
    "fill",
    "boxes",
    "bus",
    "working_space",
    "transformer_protection",
    "transformer_secondary",
    "transformer_grounding",
    "transformer_room",
    "interrupting",
    "disconnect",
    "shutoff",
    "residual_current",
    "loop",
    "withstand",
]

_NEC_2023: dict[Topic, str] = {
    "continuous": "625.42",
    "least_load": "220.57",
    "load_management": "625.42(A)",
    "measured_demand": "220.87",
    "ampacity": "Table 310.16",
    "terminals": "110.14(C)",
    "ambient": "310.15(B)(1)",
    "grouping": "310.15(C)(1)",
    "protection": "240.4",
    "ground": "250.122",
    "drop": "210.19 and 215.2, notes",
    "fill": "Chapter 9, Table 1",
    "boxes": "314.16 and 314.28",
    "bus": "408.36",
    "working_space": "110.26(A)",
    "transformer_protection": "450.3(B)",
    "transformer_secondary": "240.21(C)(2)",
    "transformer_grounding": "250.30",
    "transformer_room": "450.21",
    "interrupting": "110.9",
    "disconnect": "625.43",
    "residual_current": "625.22",
}
_NEC_2026: dict[Topic, str] = {
    **_NEC_2023,
    "least_load": "120.57",
    "measured_demand": "120.87",
    "transformer_protection": "450.5(B)",
    "disconnect": "625.43(C)",
    "shutoff": "625.43(D)",
}
_CEC: dict[Topic, str] = {
    "continuous": "86-302 and 8-104",
    "load_management": "8-500 and 8-106(10)",
    "measured_demand": "8-106(8)",
    "ampacity": "Tables 2 and 4",
    "terminals": "4-006",
    "ambient": "Table 5A",
    "grouping": "Table 5C",
    "protection": "14-104",
    "ground": "10-616 and Table 16",
    "drop": "8-102",
    "fill": "12-910",
    "working_space": "2-308",
    "transformer_protection": "26-254",
    "transformer_secondary": "26-256 and 14-100",
    "transformer_grounding": "Section 10",
    "interrupting": "14-012",
    "disconnect": "86-304",
}
_IEC: dict[Topic, str] = {
    "continuous": "7-722.311",
    "load_management": "7-722.311",
    "ampacity": "5-52, Annex B",
    "ambient": "5-52, Table B.52.14",
    "grouping": "5-52, Table B.52.17",
    "protection": "4-43, 433.1",
    "ground": "5-54, Table 54.2",
    "drop": "5-52, Annex G",
    "interrupting": "4-43, 434.5.1",
    "residual_current": "7-722.531",
    "loop": "4-41, 411.4",
    "withstand": "4-43, 434.5.2",
}


def edition(project: Project) -> str:
    """The full name of the project's code. Empty under table prices."""
    return {
        "table": "",
        "nec": f"NEC {project.electrical.nec_edition} (NFPA 70)",
        "cec": "the Canadian Electrical Code (CSA C22.1)",
        "iec": "IEC 60364 (5-52:2009, with parts 4-41, 4-43, 5-54 and 7-722)",
    }[project.settings.sizing]


def cite(project: Project, topic: Topic) -> str:
    """Such as "NEC 220.87". Empty where the project's code has no such rule."""
    sizing = project.settings.sizing
    nec = _NEC_2026 if project.electrical.nec_edition == 2026 else _NEC_2023
    rule = {"nec": nec, "cec": _CEC, "iec": _IEC}.get(sizing, {}).get(topic)
    if rule is None:
        return ""
    return f"IEC 60364-{rule}" if sizing == "iec" else f"{sizing.upper()} {rule}"


def cited(project: Project, topic: Topic) -> str:
    """The same in brackets, to follow a word."""
    rule = cite(project, topic)
    return f" ({rule})" if rule else ""
