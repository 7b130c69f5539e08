import { boundsOf, boxCorners } from '../src/core/box.js';
import { clamp } from '../src/core/scalar.js';
import { lerp, subtract, type Vec3 } from '../src/core/vector.js';
import type { Mission } from '../src/mission/mission.js';
import type { Scene } from '../src/mission/scene.js';
import { featureBox, FeatureWriter } from './node/features.js';
import { FAR_M, SPEED_MPS } from './node/units.js';
import type { Box } from './spaces/index.js';

/** The bounds of the boxes are cut into this many regions along each axis. */
const SPLITS = 4;
const REGIONS = SPLITS ** 3;
const LONG_MISSION_S = 600;
const MANY_POINTS = 10_000;
const MANY_DRONES = 10;

/** The head begins with this many numbers on the whole mission, and goes on with the regions. */
export const STATE_SUMMARY_SIZE = 14;
/**
 * A state is a head of this size, then a row for each drone in fleet order. Scores are shares of the number of points.
 * Places are from the centre of the boxes' bounds, in units of 100 m.
 *
 * The head holds: time left / budget; time left / 600 s; 1 after take-off; Q; captured score; detected points; points /
 * 10,000; living drones / 10; the bounds' size (3); the station (3); the score left in each of 4 × 4 × 4 regions, × 8.
 */
export const STATE_HEAD_SIZE = STATE_SUMMARY_SIZE + REGIONS;
/**
 * The length of each drone's row in a state. A crashed drone's row is zero.
 *
 * A row holds: 1; 1 for an explorer; place (3); world velocity / 10 m/s (3); sine and cosine of yaw; gimbal pitch and
 * yaw in radians; 1 if the station is linked; undelivered score; the captured and the delivered score that only this
 * drone accounts for; the score left in its region, × 8.
 */
export const STATE_ROW_SIZE = 17;

export const stateSpaceOf = (droneCount: number): Box => featureBox(STATE_HEAD_SIZE + droneCount * STATE_ROW_SIZE);

interface Regions {
  readonly min: Vec3;
  readonly size: Vec3;
  readonly center: Vec3;
  readonly ofPoint: Uint8Array;
}

const regionsByScene = new WeakMap<Scene, Regions>();

function regionAt({ min, size }: Pick<Regions, 'min' | 'size'>, values: ArrayLike<number>, offset: number): number {
  const along = (axis: number): number =>
    clamp(Math.floor((SPLITS * (values[offset + axis] - min[axis])) / size[axis]), 0, SPLITS - 1);
  return along(0) + SPLITS * (along(1) + SPLITS * along(2));
}

function regionsOf(scene: Scene): Regions {
  let regions = regionsByScene.get(scene);
  if (!regions) {
    const { min, max } = boundsOf(scene.boxes.flatMap(boxCorners));
    const frame = { min, size: subtract(max, min) };
    const { positions } = scene.points;
    const ofPoint = new Uint8Array(positions.length / 3).map((_, point) => regionAt(frame, positions, 3 * point));
    regionsByScene.set(scene, (regions = { ...frame, center: lerp(min, max, 0.5), ofPoint }));
  }
  return regions;
}

/** The ground truth that decides the return: the time, where score is left to take, and who carries how much of it. */
export function stateOf(mission: Mission): Float32Array {
  const { scene, scoreboard, drones, simulation } = mission;
  const regions = regionsOf(scene);
  const { ofPoint, center } = regions;
  const points = Math.max(1, ofPoint.length);
  const { best } = scoreboard.captured;
  const left = new Float64Array(REGIONS);
  for (let point = 0; point < ofPoint.length; point++) left[ofPoint[point]] += 1 - best[point];
  // So that a region with an eighth of all points is 1.
  const regionUnit = points / 8;

  const state = new FeatureWriter(STATE_HEAD_SIZE + drones.length * STATE_ROW_SIZE)
    .add(mission.timeLeftS / scene.budgetS)
    .add(mission.timeLeftS / LONG_MISSION_S)
    .flag(mission.clock.takeOffTick !== null)
    .add(scoreboard.q / points)
    .add(scoreboard.captured.total / points)
    .add(scoreboard.captured.detected / points)
    .add(points / MANY_POINTS)
    .add((drones.length - mission.crashes.length) / MANY_DRONES)
    .all(regions.size, FAR_M)
    .all(subtract(scene.station.position, center), FAR_M)
    .all(left, regionUnit);
  drones.forEach(({ alive, odometry, gimbal, spec }, i) => {
    if (!alive) return void state.skip(STATE_ROW_SIZE);
    const { position, velocity, yawRad } = odometry;
    state
      .flag(true)
      .flag(spec.role === 'explorer')
      .all(subtract(position, center), FAR_M)
      .all(velocity, SPEED_MPS)
      .angle(yawRad)
      .add(gimbal.pitchRad)
      .add(gimbal.yawRad)
      .flag(simulation.ports[i].stationLinked)
      .add(scoreboard.undeliveredBy(i) / points)
      .add(scoreboard.captured.difference[i] / points)
      .add(scoreboard.delivered.difference[i] / points)
      .add(left[regionAt(regions, position, 0)] / regionUnit);
  });
  return state.values;
}
