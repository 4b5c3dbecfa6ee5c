"""Networks as networkx graphs. A device delivers while some path from it to the shore is whole.

An edge is a part, with the attributes ``part`` (its name), ``kind``, ``failure_rate_per_hour`` and
``km``. A node of ``kind`` "hub" is a part too. A node of ``kind`` "device" yields, and fails only if it
has a rate. Any other node is a mere junction. One node is called "shore".
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping, Sequence
from functools import reduce
from operator import and_, or_
from typing import Any

import networkx as nx

from smdp.inputs.errors import InputError, suggest
from smdp.network.logic import Formula, all_of, any_of, every
from smdp.network.settings import KINDS, MOST_DEVICES, PUBLISHED_RATES, TOPOLOGIES, CapitalSettings
from smdp.network.system import Network, Part, rate_of

SHORE = "shore"
RATE = "failure_rate_per_hour"
MOST_PATHS = 50_000


def square_groups(devices: int) -> tuple[int, ...]:
    """Rows of nearly equal length, no more of them than there are devices in a row."""
    rows = math.isqrt(devices)
    return tuple(devices // rows + (row < devices % rows) for row in range(rows))


def topology_graph(
    topology: str,
    groups: Sequence[int],
    site: CapitalSettings | None = None,
    rates: Mapping[str, float] = PUBLISHED_RATES,
) -> nx.MultiGraph:
    """One of the layouts of Yang and Nielsen (2021). ``rates`` replaces their failure rates, by kind.

    For the lengths, each group is a row of a grid, and the main hub is one spacing before the rows' middle.
    """
    if topology not in TOPOLOGIES:
        raise InputError("network.topology", f"'{topology}' is not known", suggest(topology, TOPOLOGIES))
    site, rates = site or CapitalSettings(), {**PUBLISHED_RATES, **rates}
    graph = nx.MultiGraph(name=topology)

    def link(near: str, far: str, name: str, kind: str, km: float | None = None) -> str:
        graph.add_edge(near, far, part=name, kind=kind, km=km, **{RATE: rates[kind]})
        return far

    def hub(name: str) -> str:
        graph.add_node(name, kind="hub", **{RATE: rates["hub"]})
        return name

    if topology != "direct":
        end = link(SHORE, "export end", "export cable", "export_cable", site.distance_to_shore_km)
        link(end, hub("main hub"), "export connector", "connector")
    for row, count in enumerate(groups, 1):
        aside = row - (len(groups) + 1) / 2
        near = SHORE
        if topology != "direct":
            near = link("main hub", f"group {row} start", f"group connector {row}", "connector")
        if topology == "star":
            km = site.spacing_km * math.hypot((count + 1) / 2, aside)
            near = link(near, hub(f"group hub {row}"), f"group cable {row}", "cable", km)
        for place in range(1, count + 1):
            km = {
                "radial": site.spacing_km * (math.hypot(1, aside) if place == 1 else 1),
                # A group's hub lies half a spacing beside the middle of its row.
                "star": site.spacing_km * math.hypot(place - (count + 1) / 2, 0.5),
                "direct": site.distance_to_shore_km + site.spacing_km * math.hypot(place, aside),
            }[topology]
            end = link(near, f"joint {row}.{place}", f"cable {row}.{place}", "cable", km)
            graph.add_node(f"device {row}.{place}", kind="device")
            link(end, f"device {row}.{place}", f"connector {row}.{place}", "connector")
            near = end if topology == "radial" else near
    return graph


def network_of(graph: nx.Graph, rates: Mapping[str, float] | None = None) -> Network:
    """The network that a graph describes. ``rates`` replaces the failure rates of parts, by name."""
    graph = nx.MultiGraph(graph)
    source = graph.graph.get("source", "the network")
    devices = [node for node, kind in graph.nodes(data="kind") if kind == "device"]
    if not 0 < len(devices) <= MOST_DEVICES:
        remedy = f"Give from 1 to {MOST_DEVICES} of kind 'device'."
        raise InputError(source, f"there are {len(devices)} devices", remedy)
    ashore = nx.node_connected_component(graph, SHORE) if SHORE in graph else set()
    for device in devices:
        if device not in ashore:
            place = graph.nodes[device].get("place", source)
            remedy = f"Connect it to the place called '{SHORE}', and check the names under from and to."
            raise InputError(place, f"device '{device}' has no path to shore", remedy)
    parts, bits = _number_parts(graph, source, rates or {})
    paths = _paths(graph, bits, source)
    formulas = {str(device): _any_path(paths[device]) for device in devices}
    used = reduce(or_, (path for device in devices for path in paths[device]))
    if idle := [part.name for number, part in enumerate(parts) if not used >> number & 1]:
        cause = f"part '{idle[0]}' lies on no path from a device to shore"
        raise InputError(source, cause, "Remove it, or check the spelling of the names under from and to.")
    top = any_of(list(formulas.values()))
    return Network(graph.name or "own", tuple(parts), formulas, top, graph=graph)


def _number_parts(
    graph: nx.MultiGraph, source: str, rates: Mapping[str, float]
) -> tuple[list[Part], dict[Hashable, int]]:
    """The parts depth first from the shore, and their bits: an edge's by name, a node's by (node,)."""
    parts: dict[str, Part] = {}
    bits: dict[Hashable, int] = {}

    def add(key: Hashable, name: str, data: Mapping[str, Any]) -> None:
        place, kind = data.get("place", source), data.get("kind", "cable")
        if name in parts:
            raise InputError(place, f"two parts are called '{name}'", "Give each its own name.")
        bits[key] = 1 << len(parts)
        parts[name] = Part(name, kind, rate_of(place, name, data.get(RATE), rates), data.get("km"))

    for near, far, key in nx.edge_dfs(graph, [SHORE, *graph]):
        edge = graph.edges[near, far, key]
        name = edge.setdefault("part", f"{near} to {far}" + (f" ({key})" if key else ""))
        add(name, str(name), edge)
        for node in (near, far):
            data = graph.nodes[node]
            fails = (
                data.get("kind") == "hub"
                or data.get(RATE) is not None
                or (node in rates and node not in KINDS)
            )
            if fails and (node,) not in bits:
                add((node,), str(node), {"kind": "hub", **data})
    for node in nx.isolates(graph):
        add((node,), str(node), {"kind": "hub", **graph.nodes[node]})
    return list(parts.values()), bits


def _paths(graph: nx.MultiGraph, bits: Mapping[Hashable, int], source: str) -> dict[Hashable, list[int]]:
    """The parts on every simple path from the shore to each node, found in one search for all nodes."""
    paths: dict[Hashable, list[int]] = {node: [] for node in graph}
    stack = [(SHORE, bits.get((SHORE,), 0), frozenset([SHORE]))]
    for _ in range(MOST_PATHS):
        if not stack:
            return paths
        node, path, visited = stack.pop()
        paths[node].append(path)
        for _, far, name in graph.edges(node, data="part"):
            if far not in visited:
                stack.append((far, path | bits[name] | bits.get((far,), 0), visited | {far}))
    cause = f"the network is meshed so tightly that it has over {MOST_PATHS:,} paths from the shore"
    raise InputError(source, cause, "Remove some cross-links, or study one section at a time.")


def _any_path(paths: Sequence[int]) -> Formula:
    shared = reduce(and_, paths)
    return all_of([every(shared), any_of([every(path & ~shared) for path in sorted(paths)])])
