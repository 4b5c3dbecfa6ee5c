"""Fault trees, read from hierarchy tables such as those of Yang and Sorensen and of Yang and Nielsen.

OR fails if any input fails, AND if all do, and k/N if k do. A unit that works passes on the devices of
its working inputs, so a device delivers if it works and so does every unit on some way up to the top.

The gates and the table are those of Yang and Nielsen (2021, section 3.1 and table 1). A gate that fails with
k of its N inputs is kept as a vote that needs N - k + 1.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import networkx as nx

from smdp.inputs.errors import InputError, counted, suggest
from smdp.inputs.tables import Row, read_table
from smdp.network.logic import Formula, all_of, any_of, at_least, every
from smdp.network.parts_table import RATE_COLUMNS, listed_rate
from smdp.network.settings import MOST_DEVICES
from smdp.network.system import Network, Part, rate_of

# The 2021 paper speaks as a Bayesian network does: a unit's inputs are its parents.
INPUTS = ("inputs", "parent nodes", "affiliated by")
ABOVE = ("above", "child nodes", "affiliated to")
GATE = ("gate", "relation", "gate type")
DEEPEST = 100
MOST_WAYS = 100_000


@dataclass(frozen=True)
class _Unit:
    row: Row
    inputs: tuple[str, ...]
    need: int
    """How many of the inputs must work."""


def read_hierarchy(path: Path, rates: Mapping[str, float] | None = None) -> Network:
    """The network of a hierarchy table. ``rates`` gives or replaces failure rates by name."""
    others = ("type", "category", "states", "note")
    table = read_table(path, ("unit",), (*INPUTS, *ABOVE, *GATE, *RATE_COLUMNS, *others))
    units = {name: _unit(row) for name, row in table.by_name("unit").items()}
    tree = _tree(units, table.place)
    top = next(name for name in units if not tree.in_degree(name))
    basic = [name for name in nx.dfs_preorder_nodes(tree, top) if not units[name].inputs]
    parts = [
        Part(name, "part", rate_of(units[name].row.place, name, listed_rate(units[name].row), rates or {}))
        for name in basic
    ]
    works: dict[str, Formula] = {name: every(1 << number) for number, name in enumerate(basic)}
    delivers = {name: {name: works[name]} if _is_device(units[name].row) else {} for name in basic}
    for name in nx.dfs_postorder_nodes(tree, top):
        if units[name].inputs:
            works[name] = at_least(units[name].need, [works[each] for each in units[name].inputs])
            delivers[name] = _passed_on(units[name], works, delivers)
    if len(delivers[top]) > MOST_DEVICES:
        raise InputError(path, f"there are {len(delivers[top])} devices", f"Give at most {MOST_DEVICES}.")
    notes = [*_misprints(units, tree), *_devices_in_series(units, delivers)]
    if not delivers[top]:
        notes.append(f"No unit's type says 'device', so {top} counts as one device: it works or it does not.")
    gates = {name: works[name] for name in units if units[name].inputs}
    devices = delivers[top] or {top: works[top]}
    return Network("hierarchy", tuple(parts), devices, works[top], gates, tree=tree, notes=tuple(notes))


def _cell(row: Row, columns: tuple[str, ...]) -> str:
    texts = [row.text(column).strip("'\" ") for column in columns]
    filled = [text for text in texts if not re.fullmatch(r"n\.?/?a\.?|-?", text, re.IGNORECASE)]
    if len(filled) > 1:
        raise InputError(row.place, f"{', '.join(columns)} all mean the same", "Fill in only one of them.")
    return filled[0] if filled else ""


def _names(text: str) -> tuple[str, ...]:
    text = text[1:-1] if text[:1] + text[-1:] in ("[]", "()") else text
    return tuple(filter(None, (name.strip("'\" ") for name in re.split("[,;]", text))))


def _is_device(row: Row) -> bool:
    return "device" in row.text("type").casefold()


def _unit(row: Row) -> _Unit:
    name, inputs, gate = row.text("unit"), _names(_cell(row, INPUTS)), _cell(row, GATE)
    if not inputs:
        if gate:
            raise InputError(row.place, f"unit '{name}' has a gate but no inputs", "List them: [X1, X2].")
        return _Unit(row, (), 0)
    if len(set(inputs)) < len(inputs):
        raise InputError(row.place, f"unit '{name}' lists an input twice", "List each once.")
    if listed_rate(row) is not None or _is_device(row):
        cause = f"unit '{name}' has inputs, so it can have no failure rate and be no device"
        raise InputError(row.place, cause, "Add a basic component for that among its inputs.")
    count = len(inputs)
    fatal = {"or": 1, "and": count}.get(gate.casefold(), 0)
    if vote := re.fullmatch(r"(\d{1,4})\s*(?:/|of|out of|oo)\s*(\d{1,4}|n)", gate.casefold()):
        fatal = int(vote[1]) if vote[2] in (str(count), "n") else 0
    if not 0 < fatal <= count:
        remedy = f"Give OR, AND, or 'k of {count}' for a unit that fails when k of its inputs fail."
        cause = f"unit '{name}' has {counted(count, 'input')} and the gate '{gate}'"
        raise InputError(row.place, cause, remedy)
    return _Unit(row, inputs, count - fatal + 1)


def _tree(units: Mapping[str, _Unit], source: str) -> nx.DiGraph:
    """Arrows from each unit to its inputs, checked to have one top and no circle."""
    tree = nx.DiGraph()
    tree.add_nodes_from((name, {"gate": _cell(unit.row, GATE)}) for name, unit in units.items())
    for name, unit in units.items():
        for each in unit.inputs:
            if each not in units:
                raise InputError(
                    unit.row.place, f"input '{each}' of '{name}' has no row", suggest(each, units)
                )
            tree.add_edge(name, each)
    if not nx.is_directed_acyclic_graph(tree):
        circle = [name for name, _ in nx.find_cycle(tree)]
        cause = f"the hierarchy is circular: {' needs '.join([*circle, circle[0]])}"
        raise InputError(units[circle[0]].row.place, cause, "Remove one of these inputs.")
    tops = [name for name in units if not tree.in_degree(name)]
    if len(tops) > 1:
        cause = f"units {', '.join(tops[:8])} are the input of no other unit"
        raise InputError(source, cause, "List all but the top one among the inputs of a unit.")
    ways: dict[str, int] = {}
    for name in nx.dfs_postorder_nodes(tree, tops[0]):
        ways[name] = sum(ways[each] for each in units[name].inputs) or 1
    if nx.dag_longest_path_length(tree) > DEEPEST or ways[tops[0]] > MOST_WAYS:
        cause = f"it is over {DEEPEST} units deep, or has over {MOST_WAYS:,} ways down from the top"
        raise InputError(source, cause, "Merge units that have the same gate, or use a parts table.")
    return tree


def _passed_on(
    unit: _Unit, works: Mapping[str, Formula], delivers: Mapping[str, dict[str, Formula]]
) -> dict[str, Formula]:
    ways: dict[str, list[Formula]] = {}
    for each in unit.inputs:
        if delivers[each]:
            others = at_least(unit.need - 1, [works[other] for other in unit.inputs if other != each])
            for device, formula in delivers[each].items():
                ways.setdefault(device, []).append(all_of([formula, others]))
    return {device: any_of(formulas) for device, formulas in ways.items()}


def _misprints(units: Mapping[str, _Unit], tree: nx.DiGraph) -> list[str]:
    return [
        f"{name} is said to stand under {', '.join(said)}, but is an input of "
        f"{', '.join(tree.predecessors(name)) or 'no unit'}. The lists of inputs are followed."
        for name, unit in units.items()
        if (said := _names(_cell(unit.row, ABOVE))) and set(said) != set(tree.predecessors(name))
    ]


def _devices_in_series(units: Mapping[str, _Unit], delivers: Mapping[str, dict[str, Formula]]) -> list[str]:
    suspect = [
        name
        for name, unit in units.items()
        if unit.need > 1 and len({frozenset(delivers[each]) for each in unit.inputs if delivers[each]}) > 1
    ]
    if not suspect:
        return []
    return [
        f"The gates of {', '.join(suspect)} let one device's failure help to stop another. They are "
        "followed as written; devices that deliver side by side belong under AND."
    ]
