"""A network's availability under the papers' rules, with its fault tree and its Monte Carlo."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict
from functools import partial
from operator import attrgetter
from pathlib import Path
from typing import Any, Unpack

import numpy as np
import pandas as pd

from smdp.commands.network.page import page
from smdp.commands.network.result import Availability, Simulated
from smdp.maintenance.work import Arrays, batches
from smdp.network.curves import Curves, availability_curves
from smdp.network.inference import posteriors
from smdp.network.monte_carlo import simulate_lives, tally_curves
from smdp.network.settings import MonteCarloSettings, NetworkSettings
from smdp.network.system import MONTH_HOURS, Network, chosen_rules
from smdp.numerics.sampling import stream
from smdp.run.command import Command, RunOptions, is_csv, run
from smdp.run.workers import Workers
from smdp.study.loading import Changes, FilePath, RecordLike, Study, StudyLike, load_study, study_from
from smdp.study.networks import MOST_DETAILED_RULES, studied

LIVES_AT_ONCE = 5000


def availability(
    study: StudyLike | None = None,
    out: FilePath | None = None,
    *,
    topology: str | None = None,
    groups: Sequence[int] | str | None = None,
    parts: FilePath | None = None,
    hierarchy: FilePath | None = None,
    months: int | None = None,
    rules: Sequence[int] | str | None = None,
    settings: Changes = (),
    record: RecordLike | None = None,
    **options: Unpack[RunOptions],
) -> Availability:
    """Compute an electrical network's availability by month, under each repair rule.

    Availability is the mean share of devices with a whole path to shore. Rule r repairs every failed part
    in the month after one that ends with r or more devices cut off. Costs and weather play no part;
    `optimize` adds them. ``topology`` to ``rules`` set the keys of the same names in ``[network]``.

    Parameters
    ----------
    study
        A study file, a dict with its tables, or a loaded study. With none, the network is that of Yang and
        Nielsen (2021): two strings of three devices.
    out
        A results folder; or, if it ends in ``.csv``, a file for ``month,rule,availability``.
    topology
        ``"radial"``, ``"star"`` or ``"direct"``.
    groups
        Devices in each string or cluster, such as ``[3, 3]``.
    parts
        A table of your own network's parts, in place of a topology.
    hierarchy
        A fault tree as a table of units and gates, in place of a topology.
    months
        Length of the curves, in months of 730 hours; by default 240.
    rules
        The rules to study; by default 1 to the number of devices.
    settings
        Keys of the study to change, such as ``{"network.failure_rates_per_km_year.cable": 0.003}``.
    record
        Taken as by every command, but not read: a note says so.
    **options
        ``jobs``, ``scheduler``, ``progress``, ``figures`` and ``report``, which never change the numbers.

    Returns
    -------
    :
        The curves, with the parts that matter most.

    Examples
    --------
    One device on 3.2 km of cable at 0.03 failures per km and year, whose connector never fails, lasts its
    first month with a chance of exp(-0.03 x 3.2 / 12).

    >>> import smdp
    >>> rates = {"failure_rates_per_km_year": {"cable": 0.03}, "failure_rates_per_hour": {"connector": 0}}
    >>> result = smdp.availability({"network": rates}, topology="direct", groups=[1], months=12, jobs=1)
    >>> result.curves.head(1).round(4)
       month  rule  availability
    0      1     1         0.992
    """
    start = study_from({"name": "Network availability"}) if study is None else study
    choice = {"topology": topology, "parts": _located(parts), "hierarchy": _located(hierarchy)}
    loaded = _with_network(
        load_study(start, settings, record), choice, groups=groups, months=months, rules=rules
    )
    compute = partial(run_availability, distribution=not is_csv(out))
    read = keys_read(loaded.need("network"))
    return run(Command("availability", compute, page, read, csv=attrgetter("curves")), loaded, out, **options)


def keys_read(settings: NetworkSettings) -> list[str]:
    """The keys that the report lists. Distances count only if built-in cables fail by their length."""
    has_built_in = settings.compare or not (settings.parts or settings.hierarchy)
    lengths = settings.rates_per_km_year and has_built_in
    keys = [f"network.{key}" for key in NetworkSettings.model_fields if key != "capital" or lengths]
    return [*keys, "array.platforms", *(["weather.seed"] if settings.monte_carlo else [])]


def _with_network(study: Study, choice: dict[str, str | None], **sizes: Any) -> Study:
    changes = {key: value for key, value in (choice | sizes).items() if value is not None}
    if study.network is None:
        study = study.changed({"network": {}})
    elif changes.keys() & choice:
        # Naming a network replaces the one in the study.
        changes = {key: None for key in choice if getattr(study.network, key) is not None} | changes
    return study.changed({f"network.{key}": value for key, value in changes.items()})


def _located(path: FilePath | None) -> str | None:
    return None if path is None else str(Path(path).expanduser().resolve())


def run_availability(study: Study, workers: Workers, distribution: bool = True) -> Availability:
    """``distribution`` also finds the chance of each number of delivering devices."""
    settings = study.network or NetworkSettings()
    networks = studied(study)
    network = networks[0]
    rules = chosen_rules(settings.rules, network.size)
    detailed = chosen_rules(settings.rules, network.size, MOST_DETAILED_RULES)
    posterior = None
    if settings.observed is not None:
        posterior = posteriors(network, settings.static_month * MONTH_HOURS, settings.observed)
    items = [(each, detailed if distribution and each is network else ()) for each in networks]
    found = workers.map("compute the curves", partial(_curves, settings.months, rules), items)
    curves = {each.name: _restored(arrays) for each, arrays in zip(networks, found, strict=True)}
    simulated = None
    if settings.monte_carlo is not None:
        simulated = _simulate(
            network, settings.months, detailed, settings.monte_carlo, study.weather.seed, workers
        )
    return Availability(study, tuple(networks), curves, detailed, posterior, simulated)


def _curves(months: int, rules: tuple[int, ...], item: tuple[Network, tuple[int, ...]]) -> Arrays:
    return asdict(availability_curves(item[0], months, rules, item[1]))


def _restored(arrays: Arrays) -> Curves:
    rules, detailed = (tuple(map(int, arrays[name])) for name in ("rules", "detailed_rules"))
    error, gap = float(arrays["error"]), float(arrays["delivering_error"])
    return Curves(rules, arrays["mean"], error, detailed, arrays["delivering"], gap)


def _simulate(
    network: Network,
    months: int,
    rules: tuple[int, ...],
    settings: MonteCarloSettings,
    seed: int,
    workers: Workers,
) -> Simulated:
    items = [(rule, batch) for rule in rules for batch in batches(settings.lives, LIVES_AT_ONCE)]
    found = workers.map("simulate the lives", partial(_lives, network, months, settings, seed), items)
    tallies = np.zeros((len(rules), months, network.size + 1), dtype=int)
    logs = []
    for (rule, _), arrays in zip(items, found, strict=True):
        tallies[rules.index(rule)] += arrays["tally"]
        logs.append(np.insert(arrays["log"], 0, rule, axis=1))
    curves = tally_curves(rules, tallies)
    columns = ["rule", "life", "repair", "part", "failed_month", "repaired_month"]
    log = pd.DataFrame(np.vstack(logs), columns=columns).astype(dict.fromkeys(columns[:4], int))
    log[columns[4:]] /= MONTH_HOURS
    log["part"] = [network.parts[number].name for number in log.part]
    return Simulated(curves, log.sort_values(["rule", "life", "failed_month"], ignore_index=True))


def _lives(
    network: Network, months: int, settings: MonteCarloSettings, seed: int, item: tuple[int, range]
) -> Arrays:
    rule, batch = item
    return asdict(simulate_lives(network, months, rule, settings, batch, stream(seed, "network", batch[0])))
