"""Takes orders out of the trucks' rounds, puts them in, and undoes both."""

from ....sim.jit.kernel import kernel, shared_kernel
from ....sim.jit.records import NONE
from ...common.rng import below, uniform
from ..state import Core, Offer, Score, open_offers, set_aside
from .costing import How
from .insertions import gather_offers
from .slack import find_slack
from .state import Act, Rounds, Route, copy_steps, delete_steps, insert_step, last_drive, touch
from .timing import retime

_MOST_TRIES = 4


@shared_kernel
def refresh(core: Core, rounds: Rounds, number: int) -> bool:
    """Time a route that has changed. Gives whether it keeps every rule."""
    is_sound = retime(core, rounds, number)
    find_slack(core, rounds, rounds.routes[number])
    return is_sound


@kernel
def begin_rounds(core: Core, rounds: Rounds) -> None:
    second = core.world.weights.makespan_s + core.end_price + 0.1 * core.late_price
    rounds.busy_price = second * 0.5 * uniform(core.dice)
    rounds.aloft_price = second * 0.25 * uniform(core.dice) ** 2
    for route in rounds.routes:
        route.is_touched = False


@kernel
def undo_rounds(core: Core, rounds: Rounds) -> None:
    for route in rounds.routes:
        if route.is_touched:
            for step in rounds.steps[route.first : route.first + route.count]:
                if step.act == Act.SERVE or step.act == Act.CARRY:
                    rounds.sorties[step.place].route = NONE
    for number, route in enumerate(rounds.routes):
        if route.is_touched:
            route.count, route.is_touched = route.kept_count, False
            copy_steps(rounds.kept_steps, rounds.steps, route.first, route.count)
            refresh(core, rounds, number)


@kernel
def remember_rounds(rounds: Rounds) -> None:
    for route in rounds.routes:
        route.best_count = route.count
        copy_steps(rounds.steps, rounds.best_steps, route.first, route.count)


@kernel
def score_rounds(core: Core, rounds: Rounds, score: Score) -> bool:
    """Add their share. Gives whether they keep every rule."""
    is_sound = True
    for route in rounds.routes:
        score.objective += route.cost
        score.guide += core.end_price * route.end_s
        core.makespan_s = max(core.makespan_s, route.end_s)
        is_sound &= not route.is_broken
    return is_sound


@kernel
def _release(core: Core, rounds: Rounds, order: int) -> None:
    if rounds.sorties[order].route != NONE:
        rounds.sorties[order].route = NONE
        set_aside(core, order)


@kernel
def release_sortie(core: Core, rounds: Rounds, at: int) -> None:
    """The one that a launch, a stop or a recovery belongs to."""
    if rounds.steps[at].act == Act.RECOVER:
        at = rounds.marks[at].partner
    while rounds.steps[at].act != Act.LAUNCH:
        at -= 1
    while rounds.steps[at + 1].act == Act.CARRY:
        at += 1
        _release(core, rounds, rounds.steps[at].place)


@kernel
def sweep(core: Core, rounds: Rounds, number: int) -> None:
    """Drop the steps of the orders that were released, and the drives that only led to them."""
    route = rounds.routes[number]
    home, end = core.world.vehicles[route.truck].home, route.first + route.count
    kept, place = route.first + 1, home
    homeward = last_drive(rounds, route)
    for at in range(route.first + 1, end):
        step = rounds.steps[at]
        if step.act != Act.DRIVE:
            stays = rounds.sorties[step.place].route != NONE
        elif at == homeward:
            stays = True
        else:
            stays = step.place != place and (step.place == home or _has_work(rounds, at, end))
            place = step.place if stays else place
        if stays:
            rounds.steps[kept] = step
            kept += 1
    route.count = kept - route.first
    refresh(core, rounds, number)


@kernel
def _has_work(rounds: Rounds, drive_at: int, end: int) -> bool:
    for step in rounds.steps[drive_at + 1 : end]:
        if step.act == Act.DRIVE:
            break
        if rounds.sorties[step.place].route != NONE:
            return True
    return False


@kernel
def _release_stops(core: Core, rounds: Rounds, route: Route, at: int, count: int) -> None:
    """Some stops in a row around step `at`, with the sorties that start or end there."""
    before = below(core.dice, count)
    while at > route.first and (before > 0 or rounds.steps[at].act != Act.DRIVE):
        before -= rounds.steps[at].act == Act.DRIVE
        at -= 1
    enough = core.pending_count + count
    for index in range(at, route.first + route.count):
        step = rounds.steps[index]
        if step.act == Act.DRIVE and core.pending_count >= enough:
            return
        if step.act == Act.SERVE:
            _release(core, rounds, step.place)
        elif step.act != Act.DRIVE:
            release_sortie(core, rounds, index)


@shared_kernel
def cut_rounds(core: Core, rounds: Rounds, order: int, count: int) -> None:
    """Release about this many orders, around this one. `settle_rounds` must follow."""
    sortie = rounds.sorties[order]
    if sortie.route == NONE:
        return
    route = rounds.routes[sortie.route]
    touch(rounds, route)
    if rounds.steps[sortie.at].act == Act.CARRY:
        release_sortie(core, rounds, sortie.at)
        count -= 1
    if count > 0:
        _release_stops(core, rounds, route, sortie.at, count)


@kernel
def settle_rounds(core: Core, rounds: Rounds) -> None:
    for number, route in enumerate(rounds.routes):
        if route.is_touched:
            sweep(core, rounds, number)


@kernel
def _apply(core: Core, rounds: Rounds, route: Route, offer: Offer, order: int) -> None:
    kind = core.world.vehicles[offer.drone].kind
    if offer.how == How.SORTIE:
        insert_step(rounds, route, offer.until, Act.RECOVER, order, kind)
    if offer.how == How.ROUND:
        insert_step(rounds, route, offer.at, Act.DRIVE, core.world.vehicles[route.truck].home, 0)
    if offer.how == How.SORTIE or offer.how == How.JOIN:
        insert_step(rounds, route, offer.at, Act.CARRY, order, kind)
    else:
        insert_step(rounds, route, offer.at, Act.SERVE, order, 0)
        insert_step(rounds, route, offer.at, Act.DRIVE, order, 0)
    if offer.how == How.SORTIE:
        insert_step(rounds, route, offer.at, Act.LAUNCH, order, kind)


@kernel
def _withdraw(rounds: Rounds, route: Route, offer: Offer, order: int) -> None:
    added = 1 if offer.how == How.JOIN else 3 if offer.how == How.ROUND else 2
    delete_steps(rounds, route, offer.at, added)
    if offer.how == How.SORTIE:
        delete_steps(rounds, route, offer.until, 1)
    rounds.sorties[order].route = NONE


@shared_kernel
def place_in_rounds(core: Core, rounds: Rounds, order: int, ceiling: float) -> bool:
    """Put the order in the best place that costs less than this, if there is one."""
    open_offers(core, _MOST_TRIES if core.blink > 0 else len(core.offers), ceiling)
    gather_offers(core, rounds, order)
    stale = NONE
    for offer in core.offers[: core.offer_count]:
        route = rounds.routes[offer.vehicle]
        if stale != NONE and stale != offer.vehicle:
            refresh(core, rounds, stale)
        touch(rounds, route)
        _apply(core, rounds, route, offer, order)
        if retime(core, rounds, offer.vehicle):
            find_slack(core, rounds, route)
            core.makespan_s = max(core.makespan_s, route.end_s)
            return True
        _withdraw(rounds, route, offer, order)
        stale = offer.vehicle
    if stale != NONE:
        refresh(core, rounds, stale)
    return False
