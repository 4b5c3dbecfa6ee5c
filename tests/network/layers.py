"""Studies and weather for the network layers."""

import numpy as np

from smdp.commands.network.layers import optimize_network
from smdp.network.tec_layer import TecLayer
from smdp.run.workers import Workers
from smdp.study.loading import study_from
from smdp.weather.series import Series

START = np.datetime64("2021-01-01T00")
ARRAY = {"tecs_per_platform": 16, "rated_power_kw": 110, "mean_power_kw": 40, "failure_rate_per_year": 0.29}
ARRAY |= {"replacement_cost": 10400, "tariff_per_kwh": 0.11}


class Storm:
    """Realization ``i`` is rough for its first ``hours[i]`` hours, and calm for ever after."""

    notes = ()

    def __init__(self, hours=(0,)):
        self.hours = hours

    def sample(self, realization, hours):
        return Series(START, {"hs": np.where(np.arange(hours) < self.hours[realization], 9.0, 0.0)})


def layered(platforms, yield_per_hour, network, storms=(0,), workers=None):
    values = {"array": ARRAY | {"platforms": platforms}, "weather": {"realizations": len(storms)}}
    study = study_from(values | {"network": {"months": 12} | network})
    tec = TecLayer(platforms, yield_per_hour, 50.0, np.full(len(storms), 50.0), 0.9)
    return optimize_network(study, Storm(storms), workers or Workers(), tec)


def default_campaign(kinds):
    """Hours and cost on a flat calm of repairing these kinds of part, from the documented defaults."""
    hours = {"export_cable": 24, "hub": 12, "cable": 12, "connector": 4}
    spares = {"export_cable": 120_000, "hub": 80_000, "cable": 40_000, "connector": 25_000}
    at_sea = 3 + sum(2 + hours[kind] + 2 for kind in kinds) + (len(kinds) - 1) + 3
    return 168 + at_sea, 168 * 500 + at_sea * 1500 + sum(spares[kind] for kind in kinds)


def parts_file(path, links, devices):
    """A parts table from (from, to, kind, rate) links."""
    rows = [
        f"L{n},{kind},{near},{far},{rate},{'1' * ('cable' in kind)}"
        for n, (near, far, kind, rate) in enumerate(links)
    ]
    rows += [f"{name},device,,,," for name in devices]
    path.write_text("\n".join(["part,kind,from,to,failure_rate_per_hour,km", *rows]))
    return {"parts": str(path), "compare": []}
