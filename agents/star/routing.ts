import { bearingOf } from '../../onboard/map/camera-model.js';
import type { VoxelMap } from '../../onboard/map/voxel-map.js';
import { pathLengthM } from '../../onboard/control/path-search.js';
import type { OrientedBox } from '../../src/core/box.js';
import { wrapAngle } from '../../src/core/scalar.js';
import { distance, dot, length, normalize, subtract, type Vec3 } from '../../src/core/vector.js';
import type { Odometry } from '../../src/protocol/percept.js';
import type { Briefing } from '../../src/protocol/policy.js';
import { volumeOf } from '../shared/boxes.js';
import { formTeams, type TeamOrders } from '../shared/teams.js';
import { cheapest, solveAtsp, cheapestFew } from '../shared/tours.js';
import type { MotionLimits } from './spline.js';
import { inSight, type ClusterViewpoint } from './viewpoints.js';

function inTourOrder(start: Vec3, boxes: readonly OrientedBox[]): OrientedBox[] {
  const places = [start, ...boxes.map(({ center }) => center)];
  return solveAtsp(places.map((from) => places.map((to) => distance(from, to)))).map((stop) => boxes[stop - 1]);
}

/**
 * The mTSP over boxes. A tour costs its length through the centres plus its boxes' volume. Largest first, each box
 * joins the tour that is then cheapest. A team that is left with none shares the largest.
 */
export function tourBoxes(starts: readonly Vec3[], boxes: readonly OrientedBox[], cubicMPerM: number): OrientedBox[][] {
  const bySize = boxes.toSorted((a, b) => volumeOf(b) - volumeOf(a));
  const tours = starts.map((): OrientedBox[] => []);
  for (const box of bySize) {
    const offers = starts.map((start, team) => ({ team, tour: inTourOrder(start, [...tours[team], box]) }));
    const best = cheapest(offers, ({ team, tour }) => {
      const centers = tour.map(({ center }) => center);
      return tour.reduce((sum, each) => sum + volumeOf(each) / cubicMPerM, pathLengthM(starts[team], centers));
    });
    if (best) tours[best.team] = best.tour;
  }
  return tours.map((tour) => (tour.length > 0 ? tour : bySize.slice(0, 1)));
}

/** What the station works out before the flight. No team has more than ⌈photographers / explorers⌉ photographers. */
export function starOrders({ fleet, boxes }: Briefing, cubicMPerM: number): TeamOrders[] {
  const explorers = fleet.filter(({ lidar }) => lidar).length;
  const teams = formTeams(fleet, Math.ceil((fleet.length - explorers) / explorers));
  const starts = teams.map(([explorer]) => fleet[explorer].start);
  const tours = tourBoxes(starts, boxes, cubicMPerM);
  return teams.map((members, team) => ({ members, regions: tours[team] }));
}

type ViewPose = Pick<ClusterViewpoint, 'position' | 'direction'>;

/** Only the start of a tour is ever flown, so it is solved over this many of the nearest stops. */
const MAX_STOPS = 20;
/** Stands in for the length of the way round an obstacle. */
const DETOUR_FACTOR = 2;

/** The time from one pose to another: that of the flight or of the turn, whichever is longer. */
function legS(map: VoxelMap, from: ViewPose, to: ViewPose, limits: MotionLimits): number {
  const wayM = distance(from.position, to.position) * (inSight(map, from.position, to.position) ? 1 : DETOUR_FACTOR);
  const turnRad = Math.abs(wrapAngle(bearingOf(to.direction).azimuthRad - bearingOf(from.direction).azimuthRad));
  return Math.max(wayM / limits.speedMps, turnRad / limits.yawRateRadPerS);
}

/** The ATSP from a moving drone through the nearest poses. With `onward`, the tour ends where that is soon reached. */
export function tourOf<Stop extends ViewPose>(
  map: VoxelMap,
  { position, velocity, yawRad }: Pick<Odometry, 'position' | 'velocity' | 'yawRad'>,
  all: readonly Stop[],
  limits: MotionLimits,
  onward?: ViewPose,
): Stop[] {
  const stops = cheapestFew(all, MAX_STOPS, (stop) => distance(position, stop.position));
  const poses: ViewPose[] = [{ position, direction: [Math.cos(yawRad), Math.sin(yawRad), 0] }, ...stops];
  const costs = poses.map((from) => poses.map((to) => (from === to ? 0 : legS(map, from, to, limits))));
  // A first leg against the present motion costs the time to reverse it.
  poses.forEach((to, stop) => {
    const alongMps = dot(velocity, normalize(subtract(to.position, position)));
    costs[0][stop] += (length(velocity) - alongMps) / limits.accelerationMps2;
  });
  const exitCosts = onward && poses.map((from) => legS(map, from, onward, limits));
  return solveAtsp(costs, exitCosts).map((stop) => stops[stop - 1]);
}

/** Groups viewpoints so that all of a group see each other, and lie within `radiusM` of its first. */
export function groupByVisibility(
  map: VoxelMap,
  viewpoints: readonly ClusterViewpoint[],
  radiusM: number,
): ClusterViewpoint[][] {
  const groups: ClusterViewpoint[][] = [];
  for (const viewpoint of viewpoints) {
    const { position } = viewpoint;
    const sees = (other: { position: Vec3 }): boolean => inSight(map, position, other.position);
    const group = groups.find((each) => distance(each[0].position, position) <= radiusM && each.every(sees));
    if (group) group.push(viewpoint);
    else groups.push([viewpoint]);
  }
  return groups;
}

/** The two-level ATSP: a global tour through the groups, and a local one through the first group towards the second. */
export function twoLevelTour(
  map: VoxelMap,
  odometry: Pick<Odometry, 'position' | 'velocity' | 'yawRad'>,
  viewpoints: readonly ClusterViewpoint[],
  limits: MotionLimits,
  groupRadiusM: number,
): ClusterViewpoint[] {
  const nearestFirst = cheapestFew(viewpoints, Infinity, ({ position }) => distance(odometry.position, position));
  const groups = groupByVisibility(map, nearestFirst, groupRadiusM).map((members) => ({ ...members[0], members }));
  if (groups.length === 0) return [];
  const [first, second] = tourOf(map, odometry, groups, limits);
  return tourOf(map, odometry, first.members, limits, second);
}
