"""Splits a giant tour between one truck and one drone, so that they finish soonest.

This is the dynamic program of Agatz, Bouman and Schmidt (2018). In an operation the two part at one
node and meet at a later one; the drone serves one node between, and the truck the rest. A node may
be a repeat of a place, where nothing is served. That gives loops and revisits.
"""

import math

from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE, FloatGrid, Row, Table
from ....sim.jit.struct import Bundle

_WIDEST = 14  # nodes from the drone's to either end of its operation


class TourNode(Row):
    """A place that a tour can visit, or a repeat of one, with what it takes to serve it.

    A sortie to it is feasible if `left_wh` covers the seconds of flying out, of flying back and of
    hovering, each at its rate.
    """

    place: int
    truck_s: float  # to serve it
    drone_s: float  # infinite if the drone cannot
    out_wh_per_s: float
    back_wh_per_s: float
    left_wh: float  # the usable battery, less the parts of the sortie that are fixed
    hover_wh_per_s: float


class SplitLabel(Row):
    """One position of a tour, with the best way found for truck and drone to meet there."""

    node: int
    place: int
    road_s: float  # when the truck would be done here, if it served every node
    done_s: float  # the soonest that both are done here
    parted_at: int  # the position where that operation starts
    flown_at: int  # the position that the drone serves in it, or NONE if it stays aboard


class Splitter(Bundle):
    """The data that a split needs, which is the same for every tour."""

    nodes: Table[TourNode]
    drives_s: FloatGrid  # between places
    flights_s: FloatGrid
    handling_s: float  # of a launch and a recovery together
    has_battery: bool


@kernel
def _try_operations(splitter: Splitter, labels: Table[SplitLabel], at: int) -> None:
    """Relax the labels after `at` with each operation in which the drone serves that node."""
    label, node = labels[at], splitter.nodes[labels[at].node]
    flights_s = splitter.flights_s[label.place]
    before, after = labels[at - 1], labels[at + 1]
    # What the truck saves by skipping this node
    saved_s = after.road_s - before.road_s - splitter.nodes[after.node].truck_s
    saved_s -= splitter.drives_s[before.place, after.place]
    for end in range(at + 1, min(at + _WIDEST, len(labels))):
        last = labels[end]
        back_s = flights_s[last.place]
        for start in range(at - 1, max(at - _WIDEST, -1), -1):
            first = labels[start]
            out_s = flights_s[first.place]
            truck_s = last.road_s - first.road_s - saved_s
            drone_s = out_s + node.drone_s + back_s
            if splitter.has_battery:
                hover_wh = node.hover_wh_per_s * max(truck_s - drone_s, 0.0)
                flying_wh = out_s * node.out_wh_per_s + back_s * node.back_wh_per_s
                if flying_wh + hover_wh > node.left_wh:
                    if truck_s >= drone_s:
                        break
                    continue
            done_s = first.done_s + max(truck_s, drone_s) + splitter.handling_s
            if done_s < last.done_s:
                last.done_s = done_s
                last.parted_at = start
                last.flown_at = at
            # Once the truck is the slower, a wider operation is no better than this and a drive.
            if truck_s >= drone_s:
                if start == at - 1:
                    return
                break


@kernel
def split_s(splitter: Splitter, labels: Table[SplitLabel]) -> float:
    """Fill in the labels from their `node`s. Return the least time from the first to the last."""
    road_s = 0.0
    origin = splitter.nodes[labels[0].node].place
    for label in labels:
        node = splitter.nodes[label.node]
        road_s += splitter.drives_s[origin, node.place] + node.truck_s
        label.place = node.place
        label.road_s = road_s
        label.done_s = math.inf
        origin = node.place
    labels[0].done_s = 0.0
    for at in range(1, len(labels)):
        label, before = labels[at], labels[at - 1]
        driven_s = before.done_s + (label.road_s - before.road_s)
        if driven_s <= label.done_s:
            label.done_s = driven_s
            label.parted_at = at - 1
            label.flown_at = NONE
        if at + 1 < len(labels) and splitter.nodes[label.node].drone_s < math.inf:
            _try_operations(splitter, labels, at)
    return labels[len(labels) - 1].done_s
