import { wrapAngle } from '../../src/core/scalar.js';
import { distance, dot, length, normalize, subtract, type Vec3 } from '../../src/core/vector.js';
import { bearingOf } from '../../onboard/inspection/bearing.js';
import type { VoxelMap } from '../../onboard/map/voxel-map.js';
import type { Odometry } from '../../src/protocol/percept.js';
import { cheapestFew } from '../shared/pick.js';
import { solveAtsp } from '../shared/tours.js';
import type { MotionLimits } from './spline.js';
import { inSight, type ClusterViewpoint } from './viewpoints.js';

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
