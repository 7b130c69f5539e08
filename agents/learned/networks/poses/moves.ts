// The pose network's candidates for the flight: viewpoints, frontiers, a teammate, the way home, and fixed directions.
import { GUIDED, GUIDED_DIRECTIONS, type Destination, type Reading } from '../../../../envs/node/index.js';
import { addScaled, cross, distance, length, normalize, scale, ZERO, type Vec3 } from '../../../../src/core/vector.js';
import { freeAlong } from '../../../guided/steering.js';
import type { Prospects } from './prospects.js';
import type { Work } from '../../../guided/work.js';

const NEAR_VIEWPOINTS = 13;
const FAR_VIEWPOINTS = 5;
const FRONTIERS = 4;
/** Along the axes and the faces' diagonals. */
const LATTICE = GUIDED_DIRECTIONS.filter((direction) => direction.includes(0));
/** The tangent of the angle by which a drone veers from its course. */
const VEER = 0.5;
/** A teammate that is nearer has been met. */
const MET_M = 7;
/** The end of a mission, in which a drone may wait in the station's sight. */
const LAST_S = 6;

export interface Move extends Destination {
  readonly kind: 'viewpoint' | 'frontier' | 'teammate' | 'home' | 'direction' | 'stay';
}

/** Adds the highest-ranked places to `taken`, but for those beside one that is there. A rank of 0 is left out. */
function takeBest(
  places: readonly Destination[],
  ranks: number[],
  count: number,
  apartM: number,
  taken: Destination[],
): void {
  for (const end = taken.length + count; taken.length < end;) {
    let best = 0;
    for (let i = 1; i < ranks.length; i++) if (ranks[i] > ranks[best]) best = i;
    if (!(ranks[best] > 0)) return;
    ranks[best] = 0;
    let apart = true;
    for (let i = 0; i < taken.length && apart; i++) apart = distance(taken[i].offset, places[best].offset) > apartM;
    if (apart) taken.push(places[best]);
  }
}

function viewpointsOf({ sharpDepthM }: Reading, work: readonly Work[], prospects: Prospects): Destination[] {
  const { viewpoints } = prospects;
  // Where the map holds no way to any, the drone is in a pocket, and can only steer for them.
  const routed = viewpoints.some(({ pathM }) => pathM > 0);
  const ways = viewpoints.map(
    ({ pathM, offset }, i) => (routed || work[i].surface.room === 0 ? pathM : length(offset)) || Infinity,
  );
  const near = ways.map((wayM, i) => {
    const size = Math.max(1, work[i].surface.sizeM / sharpDepthM);
    return prospects.left(i) / (size * size * (1.5 * sharpDepthM + wayM));
  });
  const far = ways.map((wayM, i) => prospects.left(i) / (30 + wayM));
  const places: Destination[] = [];
  takeBest(viewpoints, near, NEAR_VIEWPOINTS, 0.4 * sharpDepthM, places);
  takeBest(viewpoints, far, FAR_VIEWPOINTS, 1.2 * sharpDepthM, places);
  return places;
}

/** The lattice, and the drone's present course with four ways to veer from it. */
function directionsOf({ velocity }: Reading): readonly Vec3[] {
  if (length(velocity) < 1) return LATTICE;
  const course = normalize(velocity);
  const side = Math.abs(course[2]) > 0.95 ? ([0, 1, 0] as const) : normalize(cross(course, [0, 0, 1]));
  const veers = [side, cross(side, course)].flatMap((axis) =>
    [VEER, -VEER].map((by) => normalize(addScaled(course, axis, by))),
  );
  return [...LATTICE, course, ...veers];
}

/** At most `MOVES` candidates. */
export function movesOf(now: Reading, work: readonly Work[], prospects: Prospects, fetch?: Destination): Move[] {
  const { frontiers, teammates, explorer, home, sharpDepthM } = now;
  const moves: Move[] = [];
  const offer = (kind: Move['kind'], { offset, waypoint, pathM }: Destination): number =>
    moves.push({ kind, offset, waypoint, pathM });

  for (const direction of directionsOf(now)) {
    const pathM = Math.min(freeAlong(now, direction), Math.max(GUIDED.GOAL_M, sharpDepthM));
    const offset = scale(direction, pathM);
    if (pathM >= 1) offer('direction', { offset, waypoint: offset, pathM });
  }
  const viewpoints = viewpointsOf(now, work, prospects);
  for (const viewpoint of viewpoints) offer('viewpoint', viewpoint);

  const edges: Destination[] = [];
  const unmapped = frontiers.map(({ offset, areaM2, pathM }) => areaM2 / (20 + (pathM || 3 * length(offset))));
  takeBest(frontiers, unmapped, FRONTIERS, 0, edges);
  for (const edge of edges) offer('frontier', edge);
  // With nothing mapped yet, the boxes are all that there is to go by.
  for (const offset of edges.length + viewpoints.length > 0 ? [] : now.boxes.slice(0, FRONTIERS)) {
    offer('frontier', { offset, waypoint: ZERO, pathM: 0 });
  }

  const mate = explorer ? fetch : teammates.find((each) => each.explorer && length(each.offset) > MET_M);
  if (mate) offer('teammate', mate);
  if (!now.linked) offer('home', { offset: home.waypoint, waypoint: home.waypoint, pathM: length(home.waypoint) });
  // A drone that may stand still learns from its teacher's pauses to keep on doing so.
  if (moves.length === 0 || (now.linked && now.timeLeftS < LAST_S))
    offer('stay', { offset: ZERO, waypoint: ZERO, pathM: 0 });
  return moves;
}
