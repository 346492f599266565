"""Numeric rules for the counts that only queues have."""

import math

import numpy as np

from symqueue.laws.count_numbers.asymptote import Pgfs, Radius, radius
from symqueue.laws.count_numbers.compositions import free_levels
from symqueue.laws.count_numbers.support import Ends, support
from symqueue.laws.count_numbers.tables import Tables, in_balls, rule
from symqueue.laws.count_numbers.walks import state_after
from symqueue.numerics.sequences import Array, suffix_sums
from symqueue.queues.departures import AfterDeparture
from symqueue.queues.priority import NotInService
from symqueue.queues.threshold import ThresholdState


@rule.register
def _after_departure(count: AfterDeparture, tables: Tables, order: int, length: int) -> Array:
    return state_after(count.arrivals, tables, count.n, count.initial, order, length)


@support.register
def _after_departure_support(count: AfterDeparture) -> Ends:
    least = max(count.initial - count.n, 0)
    return least, math.inf if count.n and support(count.arrivals)[1] else least


@rule.register
def _threshold(count: ThresholdState, tables: Tables, order: int, length: int) -> Array:
    """A busy period's departures in phase 1 are known, and those that pass the threshold feed phase 2."""
    arithmetic, k = tables.arithmetic, count.threshold
    size = max(length, k + 2)
    visits = count.visits.table(tables.balls.ring)
    # The first service of a busy period follows a departure that left 0, not 1.
    first_phase = arithmetic.padded(tables.taken([visits[0] + 1, visits[1] - 1, *visits[2:]]), size)
    starts = tables.taken(visits[1:])

    def passing(order: int) -> Array:
        """Entry n is for the jumps from phase 1 above both n and the threshold."""
        flow = arithmetic.product(starts, tables.of(count.first, order, size), size)
        return np.concatenate((arithmetic.filled(k, flow[k]), flow[k:]))

    entering, served = passing(1), tables.number(count.served)
    if not order:
        second_phase = free_levels(count.second, tables, entering, None)
        return (first_phase + np.concatenate((arithmetic.filled(1), second_phase[:-1]))) / served
    later = passing(2) + np.maximum(k - np.arange(size), 0) * entering[:1]
    above = (entering[0] + later[0]) / tables.number(1 - count.second._mean)
    second_phase = np.concatenate(([above], free_levels(count.second, tables, entering, later)[:-1]))
    return (suffix_sums(first_phase, arithmetic.zero) + second_phase) / served


@support.register
def _threshold_support(count: ThresholdState) -> Ends:
    return support(count.first)


@rule.register
@in_balls
def _not_in_service(count: NotInService, tables: Tables, order: int, length: int) -> Array:
    served = tables.of(count.behind, 0, length) * tables.number(count.share)
    present = tables.of(count.present, order, length)
    if order:
        return present - served
    return present + served - np.concatenate((tables.arithmetic.filled(1), served[:-1]))


@support.register
def _not_in_service_support(count: NotInService) -> Ends:
    return support(count.present)


@radius.register
def _after_departure_radius(count: AfterDeparture, pgfs: Pgfs) -> Radius:
    return pgfs.radius(count.arrivals)


@radius.register
def _threshold_radius(count: ThresholdState, pgfs: Pgfs) -> Radius:
    return pgfs.nearest(pgfs.radius(count.first), pgfs.drift_root(count.second))


@radius.register
def _not_in_service_radius(count: NotInService, pgfs: Pgfs) -> Radius:
    return pgfs.radius(count.present)
