// The pose network's candidates for the flight: viewpoints, frontiers, a teammate, the way home, and fixed directions.
import { GUIDED, GUIDED_DIRECTIONS, type Reading } from '../../../../envs/node/index.js';
import { add, distance, dot, length, limit, normalize, scale, ZERO, type Vec3 } from '../../../../src/core/vector.js';
import { freeAlong, steer } from '../../../guided/steering.js';
import type { Work } from '../../../guided/work.js';
import { Prospects, type Prospect } from './prospects.js';
import type { CandidateTable } from './table.js';

const NEAR_VIEWPOINTS = 14;
const FAR_VIEWPOINTS = 4;
const FRONTIERS = 4;
/** Along the axes and the faces' diagonals. */
const LATTICE = GUIDED_DIRECTIONS.map((direction, index) => ({ direction, index })).filter(({ direction }) =>
  direction.includes(0),
);
const FIRST_FRONTIER = NEAR_VIEWPOINTS + FAR_VIEWPOINTS;
const TEAMMATE = FIRST_FRONTIER + FRONTIERS;
const HOME = TEAMMATE + 1;
const STAY = HOME + 1;
export const MOVES = STAY + 1 + LATTICE.length;
/** The first three are the action, and the last four the way to where the move leads and whether it is a fixed direction. */
export const MOVE_FEATURES = 36;
export const PLACE_M = 20;
const MAX_PLACE = 3;

type Kind = 'viewpoint' | 'frontier' | 'teammate' | 'home' | 'direction';

interface Move {
  readonly kind: Kind;
  /** Where it leads in the end, and what the drone is told now. */
  readonly place: Vec3;
  readonly goal: Vec3;
  /** How far the way there is free. */
  readonly freeM: number;
}

/** A drone flies for a goal a little beyond, so that it does not slow down early. */
const EAGERNESS = 1.25;

/** How near it is to the time at which the drone must leave for the station's sight, from 0 to 1. */
export const urgencyOf = ({ timeLeftS, home }: Reading): number =>
  1 / (1 + Math.exp((timeLeftS - 1.15 * home.travelS - 3) / 1.2));

/** The places of the highest-ranked items, but for those beside a place that is taken. A rank of 0 is left out. */
function takeBest(places: readonly Vec3[], ranks: number[], count: number, apartM: number, taken: Vec3[]): void {
  for (const end = taken.length + count; taken.length < end;) {
    let best = 0;
    for (let i = 1; i < ranks.length; i++) if (ranks[i] > ranks[best]) best = i;
    if (!(ranks[best] > 0)) return;
    ranks[best] = 0;
    if (taken.every((other) => distance(other, places[best]) > apartM)) taken.push(places[best]);
  }
}

/** Writes a row for each move, with what there is to gain where it leads. */
export function writeMoves(now: Reading, work: readonly Work[], density: number, table: CandidateTable): void {
  const { sharpDepthM, frontiers, teammates, explorer } = now;
  const prospects = new Prospects(now, work);
  const write = (kind: Kind, place: Vec3, goal: Vec3, freeM: number): void =>
    writeMove(now, { kind, place, goal, freeM }, prospects.at(place), density, table);
  const writeGoal = (kind: Kind, place: Vec3): void =>
    write(kind, place, scale(steer(now, place), EAGERNESS), freeAlong(now, normalize(place)));

  const { viewpoints } = prospects;
  const left = work.map(({ surface }, i) => (surface.room > 0 ? prospects.unclaimed(i) : 0));
  const near = left.map((value, i) => {
    const size = Math.max(1, work[i].surface.sizeM / sharpDepthM);
    return value / (size * size * (1.5 * sharpDepthM + length(viewpoints[i])));
  });
  const far = left.map((value, i) => value / (30 + length(viewpoints[i])));
  const places: Vec3[] = [];
  takeBest(viewpoints, near, NEAR_VIEWPOINTS, 0.4 * sharpDepthM, places);
  takeBest(viewpoints, far, FAR_VIEWPOINTS, 1.2 * sharpDepthM, places);
  for (const place of places) writeGoal('viewpoint', place);

  table.skipTo(FIRST_FRONTIER);
  const edges: Vec3[] = [];
  const unmapped = frontiers.map(({ offset, areaM2 }) => areaM2 / (20 + length(offset)));
  takeBest(
    frontiers.map(({ offset }) => offset),
    unmapped,
    FRONTIERS,
    0,
    edges,
  );
  // With nothing mapped yet, the boxes are all that there is to go by.
  for (const place of edges.length + places.length > 0 ? edges : now.boxes.slice(0, FRONTIERS))
    writeGoal('frontier', place);

  table.skipTo(TEAMMATE);
  const mate = teammates.find((each) => length(each.offset) > 7 && (explorer ? each.stranded : each.explorer));
  if (mate) writeGoal('teammate', add(mate.offset, [0, 0, 2]));
  table.skipTo(HOME);
  if (!now.linked) write('home', now.home.waypoint, scale(now.home.waypoint, 2), Infinity);
  table.skipTo(STAY);
  write('direction', ZERO, ZERO, Infinity);
  LATTICE.forEach(({ direction, index }, i) => {
    const freeM = now.clearanceM[index];
    const place = scale(direction, Math.min(freeM, Math.max(GUIDED.GOAL_M, sharpDepthM)));
    table.skipTo(STAY + 1 + i);
    if (freeM >= 1) write('direction', place, scale(direction, GUIDED.GOAL_M), freeM);
  });
}

function writeMove(
  now: Reading,
  { kind, place, goal, freeM }: Move,
  there: Prospect,
  density: number,
  table: CandidateTable,
): void {
  const { velocity, camera } = now;
  let unmapped = 0;
  for (const { offset, areaM2 } of now.frontiers) {
    const apart = distance(offset, place) / 15;
    unmapped += areaM2 / (1 + apart * apart);
  }
  let mateM = 40;
  let explorerM = 60;
  for (const { offset, explorer, ageS } of now.teammates) {
    if (ageS < 10) mateM = Math.min(mateM, distance(offset, place));
    if (explorer) explorerM = Math.min(explorerM, distance(offset, place));
  }
  const action = limit(scale(goal, 1 / GUIDED.GOAL_M), 1);
  const rangeM = length(place);
  const way = normalize(goal);
  const urgency = urgencyOf(now);
  table
    .addVector(action)
    .addAmount(there.gain)
    .addAmount(there.overHere)
    .addAmount(there.sharp)
    .addAmount(there.around, 2)
    .addAmount(there.region, 10)
    .addAmount(density * unmapped, 10)
    .add(Math.log(1.5 + distance(place, scale(velocity, 0.5)) / 5) - 1)
    .add(length(action))
    .add(dot(way, velocity) / 5)
    .add(distance(scale(action, 8), velocity) / 8 - 1)
    .add(Math.min(1, (freeM + 1) / (1 + Math.min(rangeM, 16))))
    .add(dot(way, normalize(place)))
    .add(dot(there.look, camera.axis))
    .add(there.look[2])
    .add(dot(way, camera.axis))
    .add(mateM / 20 - 1)
    .add(explorerM / 30 - 1)
    .add(Math.min(2, (place[2] - now.station[2]) / 30))
    .add(3 * urgency * dot(way, normalize(now.home.waypoint)))
    .add(3 * urgency * +(kind === 'home' || (now.linked && rangeM === 0)))
    .add(+(kind === 'viewpoint'))
    .add(+(kind === 'frontier'))
    .add(+(kind === 'teammate'))
    .add(+(kind === 'home'))
    .add(+(kind === 'teammate' && now.explorer))
    .addAmount(there.hidden)
    .addAmount(there.untried)
    .addAmount(there.inSight)
    .add(+(rangeM < 1))
    .addVector(limit(scale(place, 1 / PLACE_M), MAX_PLACE))
    .add(+(kind === 'direction'))
    .endRow();
}
