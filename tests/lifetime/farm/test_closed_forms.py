"""The simulator against renewal and queueing theory. Each mean must hold its answer in a 99% interval."""

import math

import numpy as np
import pytest
from scipy.stats import binom, poisson

from smdp.numerics.sampling import half_width
from tests.lifetime.farm.farms import farm_of, many_lives

HOURS = np.arange(8760) + 0.5


def assert_agrees(samples, exact, precision):
    """``precision`` is the widest interval allowed, so that a loose one cannot pass for agreement."""
    half = half_width(samples, 0.99)
    assert half < precision
    assert abs(samples.mean() - exact) < half


def element_availability(rate_per_year, down_hours):
    """Alternating renewal from new: up at t after k failures means k Poisson events in t - k d hours."""
    k = np.arange(60)[:, None]
    running = HOURS - k * down_hours
    return np.where(running > 0, poisson.pmf(k, rate_per_year * np.maximum(running, 0) / 8760), 0).sum(axis=0)


def renewal_function(shape, scale, age, steps=2000):
    """M = F + M * F, by the trapezium rule."""
    failed = 1 - np.exp(-((np.linspace(0, age, steps + 1) / scale) ** shape))
    mass, renewals = np.diff(failed), np.zeros(steps + 1)
    for n in range(1, steps + 1):
        known = (renewals[:n] + renewals[1 : n + 1])[::-1] @ mass[:n] / 2
        renewals[n] = (failed[n] + known) / (1 - mass[0] / 2)
    return renewals[-1]


def test_alternating_renewal():
    part = {"failure_rate_per_year": 8, "procurement_hours": 200, "repair_hours": 100}
    lives = many_lives(farm_of(devices=30, components={"A": part}), 50)
    assert_agrees(lives["time_availability"], element_availability(8, 300).mean(), 0.006)


@pytest.mark.parametrize(("needed", "elements"), [(1, 2), (2, 3), (3, 3)])
def test_k_out_of_n(needed, elements):
    part = {"failure_rate_per_year": 5, "repair_hours": 700, "elements": elements, "needed": needed}
    lives = many_lives(farm_of(devices=15, components={"A": part}), 50)
    exact = binom.sf(needed - 1, elements, element_availability(5, 700)).mean()
    assert_agrees(lives["time_availability"], exact, 0.015)


@pytest.mark.parametrize("shape", [0.7, 3.0])
def test_weibull_renewal_function(shape):
    part = {
        "scale_years": 0.8,
        "shape": shape,
        "repair_hours": 0,
        "environment_factor": 4,
        "design_factor": 0.5,
    }
    lives = many_lives(farm_of(devices=50, components={"A": part}), 50)
    assert_agrees(lives["failures_per_year"] / 50, renewal_function(shape, 0.4, 1.0), 0.15)


def test_planned_renewal_restarts_the_renewal_function():
    part = {"scale_years": 0.3, "shape": 3, "repair_hours": 0}
    planned = {"Service": {"every_years": 0.25, "hours": 0, "renews": ["A"]}}
    lives = many_lives(farm_of(devices=40, components={"A": part}, planned=planned), 40)
    assert_agrees(lives["failures_per_year"] / 40, 4 * renewal_function(3, 0.3, 0.25), 0.1)


def test_a_weibull_life_given_by_its_rate_has_that_mean():
    part = {"failure_rate_per_year": 4, "shape": 2, "repair_hours": 1}
    # The mean of a Weibull life of shape 2 is its scale times the root of pi over two.
    scale = farm_of(components={"A": part}).components[0].life.scale_hours
    assert scale * math.sqrt(math.pi) / 2 == pytest.approx(8760 / 4)


def test_parts_that_rest_while_the_device_is_stopped():
    # Barlow and Proschan's series system: A = 1 / (1 + the sum of down time over mean life).
    parts = {
        "A": {"failure_rate_per_year": 60, "repair_hours": 40},
        "B": {"failure_rate_per_year": 30, "repair_hours": 90, "shape": 1.3},
    }
    lives = many_lives(farm_of(years=10, ageing="running", components=parts), 20)
    assert_agrees(lives["time_availability"], 1 / (1 + (60 * 40 + 30 * 90) / 8760), 0.008)


@pytest.mark.parametrize(
    "bottleneck", [{"technicians": {"number": 1}}, {"vessels": {"boat": {}}}], ids=["technician", "vessel"]
)
def test_devices_that_queue_for_one_repairer(bottleneck):
    # Takacs' machine interference formula, for exponential lives and a fixed repair time.
    devices, load = 6, 30 * 50 / 8760
    growth = np.cumprod([1, *np.expm1(load * np.arange(1, devices))])
    busy_period = devices * load * sum(math.comb(devices - 1, n) * growth[n] for n in range(devices))
    exact = busy_period / (1 + busy_period) / (devices * load)
    part = {"failure_rate_per_year": 30, "repair_hours": 50}
    lives = many_lives(farm_of(devices=devices, years=5, components={"A": part}, **bottleneck), 20)
    assert_agrees(lives["time_availability"], exact, 0.012)
