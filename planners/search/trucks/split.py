"""The quickest way for one truck and one drone to share a visiting order.

This is the dynamic program of Agatz, Bouman and Schmidt (2018). In an operation the two part at
one node and meet at a later one; the drone serves one node between, and the truck the rest.
A node may be a repeat of a place, where nothing is served. That gives loops and revisits.
"""

import math

from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE, FloatGrid, Row, Table
from ....sim.jit.struct import Bundle

_WIDEST = 14  # nodes from the drone's to either end of its operation


class Node(Row):
    place: int
    truck_s: float  # to serve it
    drone_s: float  # infinite if the drone cannot
    out_wh_per_s: float
    back_wh_per_s: float
    left_wh: float  # of the battery, for the flying time and the hovering
    hover_wh_per_s: float


class Cell(Row):
    node: int
    place: int
    road_s: float  # when the truck would be done here, if it served every node
    done_s: float  # the soonest that both are done here
    parted_at: int
    flown_at: int  # NONE if the drone rode


class Splitter(Bundle):
    nodes: Table[Node]
    drives_s: FloatGrid
    flights_s: FloatGrid
    handling_s: float
    has_battery: bool


@kernel
def _fly_from(splitter: Splitter, cells: Table[Cell], at: int) -> None:
    """Try the operations in which the drone serves this cell."""
    cell, node = cells[at], splitter.nodes[cells[at].node]
    flights_s = splitter.flights_s[cell.place]
    saved_s = (
        cells[at + 1].road_s - cells[at - 1].road_s - splitter.nodes[cells[at + 1].node].truck_s
    )
    saved_s -= splitter.drives_s[cells[at - 1].place, cells[at + 1].place]
    for end in range(at + 1, min(at + _WIDEST, len(cells))):
        last = cells[end]
        back_s = flights_s[last.place]
        for start in range(at - 1, max(at - _WIDEST, -1), -1):
            first = cells[start]
            out_s, truck_s = flights_s[first.place], last.road_s - first.road_s - saved_s
            drone_s = out_s + node.drone_s + back_s
            if splitter.has_battery:
                hover_wh = node.hover_wh_per_s * max(truck_s - drone_s, 0.0)
                if (
                    out_s * node.out_wh_per_s + back_s * node.back_wh_per_s + hover_wh
                    > node.left_wh
                ):
                    if truck_s >= drone_s:
                        break
                    continue
            done_s = first.done_s + max(truck_s, drone_s) + splitter.handling_s
            if done_s < last.done_s:
                last.done_s, last.parted_at, last.flown_at = done_s, start, at
            # Once the truck is the slower, a wider operation is no better than this and a drive.
            if truck_s >= drone_s:
                if start == at - 1:
                    return
                break


@kernel
def split_s(splitter: Splitter, cells: Table[Cell]) -> float:
    """The least time from the first cell to the last. Only the cells' `node` need be set."""
    road_s, origin = 0.0, splitter.nodes[cells[0].node].place
    for cell in cells:
        node = splitter.nodes[cell.node]
        road_s += splitter.drives_s[origin, node.place] + node.truck_s
        cell.place, cell.road_s, cell.done_s, origin = node.place, road_s, math.inf, node.place
    cells[0].done_s = 0.0
    for at in range(1, len(cells)):
        cell, before = cells[at], cells[at - 1]
        driven_s = before.done_s + (cell.road_s - before.road_s)
        if driven_s <= cell.done_s:
            cell.done_s, cell.parted_at, cell.flown_at = driven_s, at - 1, NONE
        if at + 1 < len(cells) and splitter.nodes[cell.node].drone_s < math.inf:
            _fly_from(splitter, cells, at)
    return cells[len(cells) - 1].done_s
