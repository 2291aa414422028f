"""Find an order in which the joints hang on earlier ones, and the period of a run's forces."""

from collections import ChainMap
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from math import lcm
from typing import NamedTuple

from flint import fmpq

from trusscheck.algebra.rewriting import denominator, depends_on, factors
from trusscheck.algebra.surd import Number, Surd, shared_factor
from trusscheck.exact.elimination import Echelon, Sparse
from trusscheck.limits import check_time
from trusscheck.model.truss import Vector
from trusscheck.proof.certificate import ALONG, ONE, STEP, VARIABLES, WEIGHT, ZERO, Affine, Level
from trusscheck.proof.search.cutting import Pull, Spot, general
from trusscheck.proof.search.decisions import Outside, Unsolved
from trusscheck.proof.search.frame import RODS, Frame, Line, Place

Spots = dict[Line, list[Spot]]

LONGEST_PERIOD = 24
ROUNDS = 24  # for the front of a sweep to find its lasting shape


class Link(NamedTuple):
    """A rod at the general joint of a run. It leads `shift` panels on along another run."""

    vector: Vector
    other: Line | None  # None if it leads to the ground, or to a joint that all share
    shift: int


@dataclass(frozen=True)
class Sweep:
    """Runs that lie side by side, and a way to hang their joints panel by panel."""

    orders: dict[Line, Affine]
    links: dict[Line, list[Link]]  # those that the joints hang on
    start: int | None = None  # if joints hang together in blocks: the spot to begin at, 0 or -1


def sweeps_of(frame: Frame, spots: Spots) -> list[Sweep] | None:
    """Up to two for each set of runs, one in each direction. None if some set has none."""
    found: list[Sweep] = []
    for line in spots:
        if line.length != ONE and not any(line in sweep.orders for sweep in found):
            panels, links = _side_by_side(line, frame, spots)
            own = [_sweep(panels, links, side, frame.dimensions) for side in (1, -1)]
            own = (
                own if any(own) else [_block_sweep(panels, links, side, frame) for side in (1, -1)]
            )
            if not any(own):
                return None
            found += filter(None, own)
    return found


def period_of(sweep: Sweep, frame: Frame) -> int:
    """Along a sweep, the joints' motions obey a recurrence. Its roots must be roots of unity."""
    vectors = (link.vector for links in sweep.links.values() for link in links)
    if any(depends_on(part, VARIABLES[STEP]) for vector in vectors for part in vector):
        return 1  # with a sloping chord there is no such recurrence, so guess
    z = frame.symbols[WEIGHT]
    rows = list(_rows(sweep.links, z, frame.dimensions))
    rest, period = Echelon(rows, len(rows)).pivot_product, 1
    rest *= denominator(rest)
    for factor, power in factors(shared_factor(rest))[1] if isinstance(rest, Surd) else ():
        orders = (p for p in range(1, LONGEST_PERIOD + 1) if denominator((z**p - 1) / factor) == 1)
        if order := 1 if factor == z else depends_on(factor, WEIGHT) and next(orders, 0):
            rest, period = rest / factor**power, lcm(period, order)
    if depends_on(rest, WEIGHT) or period > LONGEST_PERIOD:
        raise Outside("the forces grow or fade exponentially along the truss")
    return period


def hung(
    frame: Frame, spots: Spots, sweeps: list[Sweep]
) -> tuple[dict[Line, Level], list[tuple[Place, int]]]:
    """Each line's level, and the seeds: the joints that do not hang, each with an axis.

    Only single joints become seeds, since a force within a run would break its pattern.
    """
    levels: dict[Line, Level] = {}
    seeds: list[tuple[Place, int]] = []
    singles = {line: None for line in spots if line.length == ONE}
    touched = [rod.ends[0].line for rod in frame.rods if len(rod.ends) == 1][::-1]
    stuck: dict[Line, None] = {}

    def lacking(orders: dict[Line, Affine]) -> Iterator[tuple[Place, list[Vector]]]:
        for line in orders:
            for spot in spots[line]:
                pulls = (p for p in spot.pulls if _holds(p, levels, orders))
                holds = [frame.vector_at(pull.member.vector, pull.step) for pull in pulls]
                yield Place(line, spot.step), holds

    def cost(orders: dict[Line, Affine]) -> int:
        return -sum(len(holds) for _, holds in lacking(orders))

    def place(orders: dict[Line, Affine], *, seeding: bool) -> bool:
        if not seeding and any(len(holds) < frame.dimensions for _, holds in lacking(orders)):
            return False
        own = [(at, x) for at, holds in lacking(orders) for x in _free_axes(holds, frame)]
        if own and not seeding:
            return False
        seeds.extend(own)
        return together(orders)

    def together(orders: dict[Line, Affine]) -> bool:
        levels.update({line: Level(len(levels) + 1, order) for line, order in orders.items()})
        for line in orders:
            singles.pop(line, None)
            touched.extend(_far(pull).line for spot in spots[line] for pull in spot.pulls)
        return bool(orders)

    def swept(sweep: Sweep) -> bool:
        if sweep.start is None:
            return place(sweep.orders, seeding=False)
        orders, start = sweep.orders, sweep.start
        blocks = ([line for line in orders if orders[line] == own] for own in {*orders.values()})
        is_held = partial(_holds, levels=levels, orders=orders)
        found = (len(_held_block(x, start, spots, is_held, frame)) == len(x) for x in blocks)
        return all(found) and together(orders)

    while singles or sweeps:
        check_time()
        if touched:
            if (line := touched.pop()) in singles and not place({line: ZERO}, seeding=False):
                stuck.pop(line, None)
                stuck[line] = None
            continue
        near = [line for line in reversed(stuck) if line in singles] or list(singles)[:1]
        is_held = partial(_holds, levels=levels, orders={})
        if not (any(map(swept, sweeps)) or together(_held_block(near, 0, spots, is_held, frame))):
            if not near:
                raise Unsolved("no order was found in which the joints hang on each other")
            place(min(({line: ZERO} for line in near), key=cost), seeding=True)
        sweeps = [sweep for sweep in sweeps if sweep.orders.keys().isdisjoint(levels)]
    return levels, seeds


def _held_block(
    lines: list[Line], spot: int, spots: Spots, is_held: Callable[[Pull], bool], frame: Frame
) -> dict[Line, Affine]:
    """Those of the lines whose joints, at this spot of each, earlier joints hold as one block."""
    while len(lines) > 2:
        links: dict[Line, list[Link]] = {line: [] for line in lines}
        for line in lines:
            here = spots[line][spot]
            for pull in (pull for pull in here.pulls if pull.member.role in RODS):
                far, vector = _far(pull), frame.vector_at(pull.member.vector, pull.step)
                if is_held(pull):
                    links[line].append(Link(vector, None, 0))
                elif far.line in links and far.step == here.step:
                    links[line].append(Link(vector, far.line, 0))
        held = [line for line in lines if len(links[line]) >= frame.dimensions]
        if held == lines:
            rows = list(_rows(links, fmpq(1), frame.dimensions))
            motions = Echelon(rows, len(lines) * frame.dimensions).null_space()
            moving = {lines[unknown // frame.dimensions] for own in motions for unknown in own}
            if not moving:
                return dict.fromkeys(lines, ZERO)
            held = [line for line in lines if line not in moving]
        lines = held
    return {}


def _rows(links: dict[Line, list[Link]], z: Number, size: int) -> Iterator[Sparse]:
    """How each rod stretches as the joints move. One panel further on is a factor z."""
    columns = {line: size * place for place, line in enumerate(links)}
    for line, own in links.items():
        for link in own:
            row = dict(enumerate(link.vector, columns[line]))
            for column, part in enumerate(link.vector, columns[link.other]) if link.other else ():
                row[column] = row.get(column, 0) - part * z**link.shift
            yield {column: part for column, part in row.items() if part}


def _block_sweep(
    panels: dict[Line, Affine], links: dict[Line, list[Link]], direction: int, frame: Frame
) -> Sweep | None:
    """For runs whose joints hang only together, as those of a tower's storey do."""
    if any(panel[STEP] != 1 for panel in panels.values()):
        return None
    # The joints of a block must be at the same step, so shifts are counted in steps here.
    links = {
        line: [
            x._replace(shift=x.shift + (panels[line] - panels[x.other])[-1]) if x.other else x
            for x in own
        ]
        for line, own in links.items()
    }
    storeys: dict[tuple[int, ...], list[Line]] = {}
    for line in panels:
        key = tuple(direction * part[-1] * part[STEP] for part in line.index if part[STEP])
        storeys.setdefault(key, []).append(line)
    for blocks in ([storeys[key] for key in sorted(storeys)], [[*panels]]):
        orders = {
            line: ALONG * (direction * len(blocks)) + place
            for place, block in enumerate(blocks)
            for line in block
        }
        chosen = [_block_links(block, links, orders, frame.dimensions) for block in blocks]
        if all(chosen):
            return Sweep(orders, dict(ChainMap(*chosen)), 0 if direction > 0 else -1)
    return None


def _block_links(
    block: list[Line], links: dict[Line, list[Link]], orders: dict[Line, Affine], dimensions: int
) -> dict[Line, list[Link]]:
    """Just enough rods to hold a block on earlier joints, or none if there are too few."""
    rods: list[tuple[Line, Link]] = []
    held: dict[Line, list[Link]] = {line: [] for line in block}
    for line, link in [(own, link) for own in block for link in links[own]]:
        lead = (orders[line] - orders[link.other].at(ALONG + link.shift))[-1] if link.other else 1
        if lead >= 0:
            rods.append((line, link))
            held[line].append(link._replace(other=None) if lead else link)
    size, rows = len(block) * dimensions, _rows(held, fmpq(1), dimensions)
    places = independent([tuple(row.get(k, fmpq(0)) for k in range(size)) for row in rows])
    if len(places) < size or len({line.length for line in block}) > 1:
        return {}
    return {line: [rods[k][1] for k in places if rods[k][0] is line] for line in block}


def independent(vectors: list[Vector]) -> list[int]:
    """The places of the first vectors that span all of them."""
    basis: list[tuple[int, Vector]] = []
    chosen = []
    for place, vector in enumerate(vectors):
        for axis, known in basis:
            if lead := vector[axis]:
                vector = tuple(
                    [x * known[axis] - y * lead for x, y in zip(vector, known, strict=True)]
                )
        if any(vector):
            basis.append((next(axis for axis, part in enumerate(vector) if part), vector))
            chosen.append(place)
            if len(basis) == len(vector):
                break
    return chosen


def _free_axes(holds: list[Vector], frame: Frame) -> list[int]:
    axes = range(frame.dimensions)
    units = [tuple(fmpq(axis == own) for axis in axes) for own in axes]
    return [place - len(holds) for place in independent(holds + units) if place >= len(holds)]


def _far(pull: Pull) -> Place:
    line, step = pull.member.ends[pull.end - 1]
    return Place(line, step.at(pull.step))


def _holds(pull: Pull, levels: dict[Line, Level], orders: dict[Line, Affine]) -> bool:
    """Whether a rod leads to the ground or to an earlier joint, if `orders` is placed next."""
    member, near = pull.member, pull.member.ends[pull.end]
    if member.role not in RODS or (member.length != ONE and not near.step[STEP]):
        return False
    far = member.ends[pull.end - 1]
    if len(member.ends) == 1 or far.line in levels:
        return True
    if far.line not in orders:
        return False
    lead = orders[near.line].at(near.step) - orders[far.line].at(far.step)
    return (lead.constant or 0) > 0


def _side_by_side(
    first: Line, frame: Frame, spots: Spots
) -> tuple[dict[Line, Affine], dict[Line, list[Link]]]:
    """The runs that are tied to the first, with the panel in which each step lies."""
    panels, lines = {first: ALONG}, [first]
    links: dict[Line, list[Link]] = {}
    for line in lines:
        spot = general(spots[line])
        own = links.setdefault(line, [])
        for pull in (pull for pull in spot.pulls if pull.member.role in RODS):
            far, here = _far(pull), panels[line].at(spot.step)
            vector = frame.vector_at(pull.member.vector, pull.step)
            if len(pull.member.ends) == 1 or not far.step[STEP]:
                own.append(Link(vector, None, 0))
                continue
            if far.line not in panels:
                panels[far.line] = here.at((ALONG - far.step.at(ZERO)) * far.step[STEP])
                lines.append(far.line)
            if (shift := (panels[far.line].at(far.step) - here).constant) is not None:
                own.append(Link(vector, far.line, shift))
    return panels, links


def _sweep(
    panels: dict[Line, Affine], links: dict[Line, list[Link]], direction: int, dimensions: int
) -> Sweep | None:
    """Advance a front along the runs until, in one round, every run gains one joint."""
    front = dict.fromkeys(panels, 0)
    for _ in range(ROUNDS):
        start, chosen = dict(front), {}
        for line in [*panels] * len(panels):
            if line in chosen:
                continue
            behind = [
                link
                for link in links[line]
                if link.other is None or front[line] + direction * link.shift < front[link.other]
            ]
            places = independent([x.vector for x in behind]) if len(behind) >= dimensions else []
            if len(places) == dimensions:
                chosen[line] = [behind[place] for place in places]
                front[line] += 1
        if len(chosen) == len(panels):
            orders = {
                line: (panels[line] * direction - start[line]) * len(panels) + place
                for place, line in enumerate(chosen)
            }
            return Sweep(orders, chosen)
        if not chosen:
            break
    return None
