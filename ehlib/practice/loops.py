"""The compiled loops of a linear policy over a log, in the paper's model and in a node. Import this only on use.

Each model has a forward pass, which finds the levels, and a backward pass, which finds the gradient in the slopes. The
backward pass is the adjoint method. It carries the *costate*: what one more unit in the store would earn from then on.
"""

import math

import numpy as np

from ehlib.control.jit import jit
from ehlib.model.checks import Array
from ehlib.practice.node import EXACT, Gauge, Radio
from ehlib.practice.ticks import Record, Ticks

LARGEST_PRODUCT = 1e280  # one more factor, which no capacity exceeds, cannot make it overflow
LEAST_SHORTFALL = 1e-6  # of what a tick draws: a smaller one comes from arithmetic, so it makes no outage


@jit
def _step_back(marginal: float, costate: float, slope: float, level: float) -> tuple[float, float]:
    """One decision to spend slope · level, where a unit earns `marginal` if it is spent and `costate` if it is kept.

    Returns the derivative in the slope, and the costate of a unit before the decision.
    """
    return (marginal - costate) * level, marginal * slope + costate * (1 - slope)


@jit
def linear_levels(arrivals: Array, capacity: float, slopes: Array) -> Array:
    """The battery in each slot of a trace, from empty, when slot t spends the fraction slopes[t % period] of it."""
    levels, kept, phase = np.empty(arrivals.size), 0.0, 0
    for t in range(arrivals.size):
        levels[t] = level = min(kept + arrivals[t], capacity)
        kept = level - slopes[phase] * level
        phase = phase + 1 if phase + 1 < slopes.size else 0  # much faster than t % period
    return levels


@jit
def linear_gradient(arrivals: Array, capacity: float, slopes: Array) -> tuple[float, Array]:
    """The throughput of those slopes and its gradient."""
    levels, gradient = linear_levels(arrivals, capacity, slopes), np.zeros(slopes.size)
    logs, product, costate, phase = 0.0, 0.0, 0.0, arrivals.size % slopes.size
    for t in range(arrivals.size - 1, -1, -1):
        phase = (phase or slopes.size) - 1
        slope, level = slopes[phase], levels[t]
        derivative, costate = _step_back(0.5 / (1 + slope * level), costate, slope, level)
        gradient[phase] += derivative / arrivals.size
        if level == capacity:
            costate = 0.0
        product += slope * level * (1 + product)
        if product > LARGEST_PRODUCT or t == 0:
            logs, product = logs + math.log1p(product), 0.0
    return logs / (2 * arrivals.size), gradient


@jit
def needs(surpluses: Array) -> Array:
    """The energy that must be in store before each of these surpluses, if the level is never to fall below zero."""
    found, need = np.empty(surpluses.size), 0.0
    for i in range(surpluses.size - 1, -1, -1):
        need = max(0.0, need - surpluses[i])
        found[i] = need
    return found


@jit
def _rate(radio: Radio, draw: float) -> float:
    """The rate of a mean draw, in nats. Below the burst power, the radio is on for only part of the time."""
    if draw <= radio.burst_power:
        return radio.nats_per_joule * draw
    return math.log1p(radio.snr_per_watt * (draw - radio.circuit_power))


@jit
def _marginal_rate(radio: Radio, draw: float) -> float:
    if draw <= radio.burst_power:
        return radio.nats_per_joule
    return radio.snr_per_watt / (1 + radio.snr_per_watt * (draw - radio.circuit_power))


@jit
def mean_rate(radio: Radio, draws: Array) -> float:
    """In bit/s/Hz, for draws that last equally long."""
    nats = 0.0
    for draw in draws:
        nats += _rate(radio, draw)
    return nats / draws.size / math.log(2)


@jit
def _measured(gauge: Gauge, level: float) -> float:
    """The level that the firmware believes it has."""
    joules = gauge.gain * level + gauge.joules_high
    if not gauge.volts_high:
        return joules
    volts = math.sqrt(gauge.v_min**2 + 2 * joules / gauge.farads) + gauge.volts_high
    return gauge.farads * (volts**2 - gauge.v_min**2) / 2


@jit
def node_rate(
    ticks: Ticks, radio: Radio, storage: float, reserves: Array, slopes: Array, record: Record, gauge: Gauge = EXACT
) -> float:
    """The mean rate of a node from a full store, with a reserve and a slope for each hour. It fills the record."""
    level, nats, per_second = storage, 0.0, 1 / ticks.seconds
    product = 0.0  # of the factors 1 + SNR, less one: a single logarithm then serves many ticks
    for t in range(ticks.hours.size):
        hour = ticks.hours[t]
        spend = slopes[hour] * max(_measured(gauge, level) - reserves[hour], 0.0)
        spend = min(spend, ticks.max_draws[t] * ticks.seconds)
        draw = min(spend * per_second, ticks.max_draws[t])
        record.levels[t] = level
        record.draws[t] = draw

        length, since_clip, outage = 0.0, math.nan, False
        for i in range(ticks.firsts[t], ticks.firsts[t + 1]):
            level += ticks.surpluses[i] - spend * ticks.parts[i]
            length += ticks.parts[i]
            since_clip += ticks.parts[i]
            if level > storage:
                level, since_clip = storage, 0.0
            elif level < 0:
                outage |= -level > LEAST_SHORTFALL * (ticks.load + spend)
                level, since_clip = 0.0, 0.0
        record.since_clip[t] = since_clip
        record.outages[t] = outage

        snr = radio.snr_per_watt * (draw - radio.circuit_power)
        if draw <= radio.burst_power or t + 1 > ticks.span:  # a burst, or a last tick that is cut short
            nats += length * _rate(radio, draw)
        elif (1 + product) * (1 + snr) > LARGEST_PRODUCT:
            nats, product = nats + math.log1p(product), snr
        else:
            product += snr * (1 + product)
    return (nats + math.log1p(product)) / ticks.span / math.log(2)


@jit
def node_gradient(ticks: Ticks, radio: Radio, reserves: Array, slopes: Array, record: Record) -> Array:
    """The gradient in the slopes of the rate that `node_rate` has just found."""
    gradient, costate = np.zeros(slopes.size), 0.0
    for t in range(ticks.hours.size - 1, -1, -1):
        hour, draw = ticks.hours[t], record.draws[t]
        length = min(ticks.span - t, 1.0)
        marginal = length * _marginal_rate(radio, draw)
        if not math.isnan(record.since_clip[t]):  # only what is spent after the clip lowers the next tick's level
            marginal -= costate * record.since_clip[t]
            costate = 0.0
        if 0 < draw < ticks.max_draws[t] * (1 - LEAST_SHORTFALL):
            derivative, costate = _step_back(marginal, costate, slopes[hour], record.levels[t] - reserves[hour])
            gradient[hour] += derivative
    return gradient / (ticks.seconds * ticks.span * math.log(2))
