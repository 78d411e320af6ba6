"""What the canvas says about a part of the plan."""

from ..electrical.boxes import box_name
from ..electrical.distribution import path_drop
from ..model.project import Project, stall_index
from ..model.results.parts import Part, runs_through, things_of
from ..model.results.plan import Box, Charger, Conduit, Feeder, Plan, Transformer
from ..model.units import format_length, format_number
from ..model.wording import counted, listed
from ..model.words import words_of
from .boards import size_text
from .constraints import constraint_text
from .power import wiring_text
from .raceways import chain_text, end_name, size_name, start_name
from .tiers import kind_text


def title_of(project: Project, plan: Plan, part: Part) -> str:
    """One line. Empty if the part is gone."""
    if part.kind == "constraint":
        numbered = enumerate(project.constraints, 1)
        return "".join(
            f"Constraint {number}: {constraint_text(project, plan, each)}"
            for number, each in numbered
            if each.id == part.key
        )
    thing = next(iter(things_of(plan, [part])), None)
    if isinstance(thing, Box):
        size = box_name(thing, project.settings.sizing)
        return _joined(f"{thing.tag}: {thing.kind} {'handhole' if thing.buried else 'box'}", size)
    if isinstance(thing, Conduit):
        ends = f"{thing.tag}: conduit from {start_name(project, thing)} to {end_name(plan, thing)}"
        return _joined(
            ends, size_name(thing), format_length(thing.length + thing.vertical, project.display, 1)
        )
    if thing is None:
        return ""
    if part.kind == "run":
        kind = "Branch" if isinstance(thing, Charger) else "Feeder"
        length = format_length(thing.length, project.display, 1)
        return f"{kind} from {source_name(project, plan, thing)} to {thing.tag}, {length}"
    if isinstance(thing, Charger):
        index = stall_index(project)
        stalls = listed([index[stall].label for stall in thing.stalls])
        return f"{thing.tag}: {kind_text(thing)} for {stalls}" + f"; {thing.model}" * bool(thing.model)
    if part.kind == "transformer" and thing.transformer:
        return _transformer_text(thing.transformer)
    return _joined(
        f"{thing.tag}: {words_of(project).subpanel} feeding {counted(thing.ports, 'port')}", size_text(thing)
    )


def details_of(project: Project, plan: Plan, part: Part) -> list[str]:
    """The path from the panel, a run to a line; for a box or conduit, what passes through it."""
    thing = next(iter(things_of(plan, [part])), None)
    if thing is None:
        return []
    if isinstance(thing, Box | Conduit):
        return [f"Holds the runs to {listed([run.tag for run in runs_through(plan, thing)])}"]
    path = plan.path_to(thing)
    lines = []
    for run in path:
        lines.append(_run_text(project, plan, run))
        if isinstance(run, Feeder) and run.transformer and (part.kind != "transformer" or run is not thing):
            lines.append(_transformer_text(run.transformer))
    if len(path) > 1:
        length = format_length(sum(run.length for run in path), project.display, 1)
        drop = _drop_text(project, path_drop(plan, thing)) if thing.circuit else ""
        lines.append(_joined(f"From the panel: {length}", drop))
    return lines


def source_name(project: Project, plan: Plan, run: Charger | Feeder) -> str:
    """The board or box where a run starts."""
    if run.fed_from:
        return run.fed_from
    upstream = plan.upstream_of(run)
    return upstream.tag if upstream else next(each.name for each in project.panels if each.id == run.panel)


def _run_text(project: Project, plan: Plan, run: Charger | Feeder) -> str:
    ends = f"{source_name(project, plan, run)} to {run.tag}: {format_length(run.length, project.display, 1)}"
    if not run.is_piped:
        return f"{ends} of trunk"
    conduit = chain_text(plan.conduits_of(run)) or (run.circuit.conduit if run.circuit else "")
    if not run.circuit:
        return ends + f" in {conduit}" * bool(conduit)
    return _joined(
        ends,
        f"{wiring_text(run.circuit, words_of(project).ground)} in {conduit}",
        _drop_text(project, run.circuit.drop),
    )


def _transformer_text(transformer: Transformer) -> str:
    volts = f"{transformer.primary_volts:g} V to {transformer.secondary_volts:g} V"
    return f"{transformer.tag}: {transformer.kva:g} kVA transformer, {volts}"


def _drop_text(project: Project, percent: float) -> str:
    return f"drop\u00a0{format_number(percent, project.display, 1)}\u00a0%"


def _joined(*phrases: str) -> str:
    return ", ".join(filter(None, phrases))
