"""The published generator against pyvinecopulib's own h-functions, stepped through the same vines."""

from __future__ import annotations

import numpy as np
from scipy.special import ndtr

from benchmarks.rows import ALDERNEY, Row, timed
from smdp.commands.weather.read import read_weather
from smdp.numerics.arrays import FloatArray
from smdp.weather.copulas import COPY, Step
from smdp.weather.examples import example_record
from smdp.weather.published import Published, fit_published
from smdp.weather.seasonal import fit_seasonal
from smdp.weather.series import Record
from smdp.weather.settings import WeatherSettings

REALIZATIONS, HOURS = 500, 300
TARGET, TOLERANCE = 10, 1e-3


def step_pyvinecopulib(generator: Published, inputs: FloatArray) -> FloatArray:
    """The same steps on ranks (realization, hour, variable), each on all realizations in one call."""
    bicops = [copula.to_bicop() for vine in generator.lagged + generator.joint for copula in vine]
    steps = [Step(*row) for row in generator.program.steps.tolist()]
    count = inputs.shape[2]
    slots = np.full((generator.program.steps[:, 1:4].max() + 1, len(inputs)), 0.5)
    result = np.empty_like(inputs)
    for hour in range(inputs.shape[1]):
        slots[:count] = inputs[:, hour].T
        for step in steps:
            if step.copula == COPY or hour < step.from_hour:
                slots[step.result] = slots[step.value]
                continue
            name = ("hinv" if step.inverse else "hfunc") + ("2" if step.given_second else "1")
            pair = [step.value, step.given] if step.given_second else [step.given, step.value]
            slots[step.result] = getattr(bicops[step.copula], name)(slots[pair].T)
        result[:, hour] = slots[:count].T
    return result


def against_peer(site: str, record: Record) -> Row:
    generator = fit_published(record, WeatherSettings(method="published"), ())
    inputs = np.array([generator.inputs(index, HOURS)[2] for index in range(REALIZATIONS)])
    ranks = ndtr(inputs)
    ours, scores = timed(lambda: [generator.program.run(each) for each in inputs], repeats=5)
    peer, expected = timed(lambda: step_pyvinecopulib(generator, ranks), repeats=3)
    gap = np.abs(ndtr(scores) - expected).max()
    return Row(
        f"Published vines of {site}, {REALIZATIONS} x {HOURS} hours (ranks agree to {gap:.0e})",
        f"{ours:.3f} s",
        f"pyvinecopulib {peer:.2f} s",
        f"{peer / ours:.1f}",
        f"{TARGET}",
        bool(peer / ours >= TARGET and gap < TOLERANCE),
    )


def measure() -> list[Row]:
    """The ratio depends on the families that a record chooses, so a real one is timed too if it is there."""
    record = example_record("force")
    rows = [against_peer("the example record", record)]
    if ALDERNEY.is_file():
        rows.append(against_peer("the Alderney record", read_weather(ALDERNEY)))
    fitting, seasonal = timed(lambda: fit_seasonal(record, WeatherSettings(), ()), repeats=2)
    sampling, _ = timed(lambda: [seasonal.sample(index, 1000) for index in range(200)], repeats=2)
    return [
        *rows,
        Row("Seasonal generator, fit to two years", f"{fitting:.2f} s"),
        Row("Seasonal generator, 1,000 hours", f"{sampling / 200 * 1000:.2f} ms"),
    ]
