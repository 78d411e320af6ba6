"""The options that every planning command takes, and the project that they describe."""

import argparse
import re
from collections.abc import Iterator
from pathlib import Path
from typing import get_args

from msgspec.structs import replace

from ..errors import InputError
from ..importing.grid_codes import DEFAULT_CELL
from ..importing.grids import place_sheets, read_sheets
from ..importing.kinds import is_drawn, is_picture
from ..model.edits.upstream import with_equipment, with_existing
from ..model.existing import Upstream
from ..model.garage.items import Panel
from ..model.project import Details, Project
from ..model.settings import ConduitUse, HubPlacement, Layout, Method, Settings, SiteKind, Sizing
from ..model.values import MAX_PRICE
from ..model.wording import listed
from ..storage import project_file
from ..storage.files import naming, title_of
from .numbers import number, whole
from .tier_options import add_tier_options, asks_for_stalls, with_tier_options


def _types(text: str) -> tuple[int, ...]:
    words = {word.strip() for word in text.split(",")}
    if not words <= {"1", "2", "4"}:
        raise argparse.ArgumentTypeError(f"“{text}” is not a list of 1, 2 and 4, such as 2,4")
    return tuple(sorted(map(int, words)))


def _site_kinds(text: str) -> tuple[SiteKind, ...]:
    words = {word.strip().lower() for word in text.split(",")}
    kinds = get_args(SiteKind)
    if not words.issubset(kinds):
        raise argparse.ArgumentTypeError(f"“{text}” is not a list of {listed(kinds)}, such as walls,drawn")
    return tuple(kind for kind in kinds if kind in words)


def _subpanel_sizes(text: str) -> tuple[tuple[int, float], ...]:
    pairs = [part.split(":") for part in text.split(",")]
    if any(len(pair) != 2 for pair in pairs):
        raise argparse.ArgumentTypeError(
            f"“{text}” is not a list of most ports and price, such as 12:900,24:1500"
        )
    sizes = {whole(1)(ports): number(0, MAX_PRICE)(price) for ports, price in pairs}
    if len(sizes) < len(pairs):
        raise argparse.ArgumentTypeError(f"“{text}” gives one size twice")
    return tuple(sorted(sizes.items()))


def cell_size(text: str) -> tuple[float, float]:
    sides = re.split("[xX×]", text)
    if len(sides) != 2:
        raise argparse.ArgumentTypeError(f"“{text}” is not a width and height in metres, such as 2.5x5")
    return number(0.5, 50)(sides[0]), number(0.5, 50)(sides[1])


def add_plan_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a project (.evcs) or a grid")
    add = parser.add_argument_group("plan options", "Each overrides the project's own setting.").add_argument
    add("--ports", type=whole(0), metavar="N", help="new ports to install; required for a grid")
    add("--chargers", type=Path, metavar="FILE", help="a charger catalogue, as CSV or XLSX")
    add_tier_options(add)
    add("--min-blocks", type=whole(1), metavar="N", help="fewest blocks that get a port")
    add("--max-blocks", type=whole(1), metavar="N", help="most blocks that get a port")
    add("--types", type=_types, metavar="1,2,4", help="ports that a charger may have")
    add("--layout", choices=get_args(Layout), help="a subpanel for each row, or wherever it pays")
    add("--hub", choices=get_args(HubPlacement), help="rows layout: where a block's subpanel may stand")
    add(
        "--sites",
        type=_site_kinds,
        metavar="walls,row-ends,drawn",
        help="network layout: where subpanels may stand",
    )
    add(
        "--subpanels",
        type=_subpanel_sizes,
        metavar="PORTS:PRICE,…",
        help="network layout, table prices: each size's most ports and price",
    )
    add(
        "--direct-ports",
        type=whole(0),
        metavar="N",
        help="network layout: most ports that each panel feeds with no subpanel",
    )
    add("--voltage", type=number(100, 1000), metavar="V", help="of every panel, line-to-line")
    add("--fault-ka", type=number(0.1, 200), metavar="KA", help="the fault current available at each panel")
    add("--spare-kva", type=number(0, 1e6), metavar="KVA", help="the spare capacity of each panel")
    add("--limit-kw", type=number(1, 1e6), metavar="KW", help="a managed ceiling on all charging")
    add(
        "--upgrade-price",
        type=number(0, MAX_PRICE),
        metavar="PRICE",
        help="of more capacity at each level that has no such price, for the ways out of a shortage",
    )
    add("--nec-edition", type=int, choices=(2023, 2026), help="under --sizing nec (default 2023)")
    add("--discount-rate", type=number(0, 100), metavar="PERCENT", help="a year")
    add("--years", type=whole(1, 100), metavar="N", help="the chargers' life")
    add("--method", choices=get_args(Method), help="the fast exact method, or the paper's")
    add("--max-ports-per-panel", type=whole(0), metavar="N", help="most ports that any one panel feeds")
    add("--accessible-ports", type=whole(0), metavar="N", help="fewest ports on accessible stalls")
    add("--sizing", choices=get_args(Sizing), help="the paper's table of cable prices, or sizing to a code")
    add("--conduit", choices=get_args(ConduitUse), help="whether runs that coincide share their conduit")
    add(
        "--time-limit",
        type=number(0.1, 86_400),
        metavar="SECONDS",
        help="for the search in the network layout, and under shared conduit",
    )
    add("--cell", type=cell_size, metavar="WIDTHxHEIGHT", help="a grid's cell in metres (default 2.5x5)")


def project_from(options: argparse.Namespace) -> tuple[Project, list[str]]:
    """The file's project with the options applied, and notes on how the file was read."""
    path = options.file
    notes = list[str]()
    if project_file.is_project(path):
        if options.cell:
            raise InputError(f"{path}: --cell is for grids; a project's stalls have their own size.")
        project = project_file.load(path)
    elif is_drawn(path) or is_picture(path):
        raise InputError(f"{path}: make a project of this first, with `evcs import FILE -o OUT.evcs`.")
    else:
        with naming(path):
            project, _, _, notes, *_ = place_sheets(
                Project(Details(title_of(path))), 1, read_sheets(path), options.cell or DEFAULT_CELL
            )
        if options.ports is None and not asks_for_stalls(options):
            raise InputError(f"{path}: a grid does not say how many ports to plan. Add --ports N.")
        project = replace(project, settings=replace(project.settings, ports=0))
    given = {
        name: value
        for name in Settings.__struct_fields__
        if (value := getattr(options, name, None)) is not None
    }
    project = replace(project, settings=replace(project.settings, **given))
    if options.subpanels:
        project = replace(project, prices=replace(project.prices, subpanels=options.subpanels))
    if options.chargers:
        project, remarks = _with_catalogue(project, options.chargers)
        notes = [*notes, *remarks]
    if options.voltage:
        project = _at_voltage(project, options.voltage)
    project = _with_supply(project, options)
    project, remarks = with_tier_options(project, options)
    return project, [*notes, *remarks, *_idle_options(options, project.settings)]


def _with_catalogue(project: Project, path: Path) -> tuple[Project, list[str]]:
    from ..importing.charger_table import read_catalogue
    from ..records.questions import AmbiguityError

    try:
        read = read_catalogue(path, {})
    except AmbiguityError as error:
        raise InputError(
            f"{path}: {error.question} Load it in the window, which asks, and save it again."
        ) from error
    return replace(project, prices=replace(project.prices, chargers=read.rows)), read.notes


def _at_voltage(project: Project, voltage: float) -> Project:
    """Panels that had a voltage of their own take it too."""
    levels = tuple(
        replace(level, panels=tuple(replace(panel, voltage=None) for panel in level.panels))
        for level in project.levels
    )
    return replace(project, levels=levels, electrical=replace(project.electrical, voltage=voltage))


def _with_supply(project: Project, options: argparse.Namespace) -> Project:
    design = {name: value for name in ("limit_kw", "nec_edition") if (value := getattr(options, name))}
    project = replace(project, electrical=replace(project.electrical, **design))
    for panel in project.panels:
        if options.spare_kva is not None:
            panel = replace(panel, spare_kva=options.spare_kva)
        if options.fault_ka:
            panel = replace(panel, existing=replace(panel.existing, fault_ka=options.fault_ka))
        project = with_equipment(project, panel)
    equipment: list[Panel | Upstream] = [*project.panels, *project.upstream]
    for each in equipment if options.upgrade_price is not None else ():
        if each.existing.upgrade_price is None:
            project = with_existing(
                project, each, replace(each.existing, upgrade_price=options.upgrade_price)
            )
    return project


def _idle_options(options: argparse.Namespace, settings: Settings) -> Iterator[str]:
    """Notes on options that were given and change nothing."""
    others = ("hub",) if settings.layout == "network" else ("sites", "subpanels", "direct_ports")
    for name in others:
        if getattr(options, name) is not None:
            yield f"--{name.replace('_', '-')} has no effect in the {settings.layout} layout; see --layout."
    if options.subpanels and settings.layout == "network" and settings.sizing != "table":
        yield "--subpanels has no effect under a code, where subpanels are priced by bus and spaces."
    if options.fault_ka and settings.sizing == "table":
        yield "--fault-ka has no effect under table prices, where nothing is sized; see --sizing."
    if options.nec_edition and settings.sizing != "nec":
        yield "--nec-edition has no effect without --sizing nec."
