import { clamp } from '../../src/core/scalar.js';
import { add, addScaled, length, limit, scale, subtract, ZERO, type Vec3 } from '../../src/core/vector.js';
import type { Command } from '../../src/protocol/command.js';
import type { Percept } from '../../src/protocol/percept.js';
import { ownSpec, type Briefing } from '../../src/protocol/policy.js';
import { TICK_S, type DroneSpec } from '../../src/protocol/specs.js';
import { aimAt } from '../inspection/gimbal-servo.js';
import type { Grid } from '../map/grid.js';
import type { VoxelMap } from '../map/voxel-map.js';
import { MIN_HEIGHT_M } from '../navigation/clearance.js';
import { CollisionAvoidance, hasTakenOff, takeOffVelocity } from '../navigation/collision-avoidance.js';
import { envelopeOf, type Envelope } from '../navigation/envelope.js';
import { AimPredictor } from './aim-predictor.js';
import { OuterLoop } from './outer-loop.js';

/** The speed for each metre to the goal. */
const APPROACH_PER_S = 1.25;
/** Kept between the hull and an occupied voxel. It covers the holes in a sparse map, of which a photographer's has more. */
const MARGIN_M = { explorer: 0.7, photographer: 1.1 };
/** The share of the acceleration that braking counts on. */
const BRAKING_SHARE = 0.7;
/** The fastest that a drone backs away from a surface that has turned out to be too near. */
const RETREAT_MPS = 1;
/** From the edge of the map, beyond which nothing could be avoided. */
const FENCE_M = 3;
/** Space counts as known if this share of a cube of so many voxels a side is. At a crawl, half of that is enough. */
const LEAST_KNOWN_SHARE = 0.25;
const KNOWN_CUBE = 4;
const CRAWL_MPS = 1.5;
/** Of the angle by which a drone turns aside, to slide along the edge of unknown space. */
const [SIDESTEP_COS, SIDESTEP_SIN] = [0.6, 0.8];

/** The number of ones in each column of a cube. */
const BITS_SET = Uint8Array.from({ length: 1 << KNOWN_CUBE }, (_, bits) => bits.toString(2).replaceAll('0', '').length);

/** Along one axis, the first voxel of the cube around a place. */
const firstOfCube = ({ origin, cellM }: Grid, place: Vec3, axis: number): number =>
  Math.round((place[axis] - origin[axis]) / cellM - KNOWN_CUBE / 2) | 0;

/** Scratch space: for each voxel in reach, the unit vector towards it and the greatest safe speed along that. */
let limits = new Float64Array(4 * 256);

/** How much too fast a velocity closes on the voxel at a place in `limits`. */
const excessAt = (at: number, x: number, y: number, z: number): number =>
  x * limits[at] + y * limits[at + 1] + z * limits[at + 2] - limits[at + 3];

/**
 * What a commercial drone does for its pilot. It takes off, flies straight towards a goal, brakes for what its map and
 * its radio show, and holds the camera on a spot. It searches no path.
 */
export class GuidedPilot {
  /** Where to fly to, and where to look, in the world frame. */
  goal: Vec3;
  spot: Vec3;
  private readonly spec: DroneSpec;
  private readonly envelope: Envelope;
  private readonly outerLoop: OuterLoop;
  private readonly predictor: AimPredictor;
  private readonly neighbors: CollisionAvoidance;
  private reference: Vec3 = ZERO;
  private takingOff = true;

  constructor(
    briefing: Briefing,
    private readonly map: VoxelMap,
  ) {
    const { start, startYawRad } = (this.spec = ownSpec(briefing));
    this.envelope = envelopeOf(briefing);
    this.outerLoop = new OuterLoop(briefing);
    this.predictor = new AimPredictor(briefing);
    this.neighbors = new CollisionAvoidance(briefing, this.envelope.delayS);
    this.goal = start;
    this.spot = add(start, [10 * Math.cos(startYawRad), 10 * Math.sin(startYawRad), 0]);
  }

  /** Call once a tick. */
  command(percept: Percept): Command {
    const { envelope } = this;
    const { position } = this.outerLoop.predict(percept.odometry);
    this.neighbors.update(percept);
    this.takingOff &&= !hasTakenOff(this.spec.start, position);
    const wanted = this.takingOff
      ? takeOffVelocity(this.spec.start, position, this.neighbors)
      : this.safeVelocity(position);
    const step = limit(subtract(wanted, this.reference), envelope.accelerationMps2 * TICK_S);
    this.reference = limit(add(this.reference, step), envelope.topSpeedMps);
    const { velocity, acceleration } = this.outerLoop.command(this.reference);
    const aim = aimAt(this.spot, this.predictor.predict(percept), this.spec, envelope.yawRateStepRadPerS);
    this.predictor.record(aim);
    return { flight: { velocity, acceleration, yawRad: aim.yawRad }, gimbal: aim.gimbal, trigger: true };
  }

  private safeVelocity(position: Vec3): Vec3 {
    const { origin, cellM, nx, ny, nz } = this.map.grid;
    const { goal } = this;
    const offset: Vec3 = [
      clamp(goal[0], origin[0] + FENCE_M, origin[0] + nx * cellM - FENCE_M) - position[0],
      clamp(goal[1], origin[1] + FENCE_M, origin[1] + ny * cellM - FENCE_M) - position[1],
      clamp(goal[2], MIN_HEIGHT_M, origin[2] + nz * cellM - FENCE_M) - position[2],
    ];
    const straight = limit(scale(offset, APPROACH_PER_S), this.envelope.topSpeedMps);
    const passing = this.neighbors.avoid(position, straight);
    const velocity = this.brakeForSurfaces(
      position,
      this.spec.lidar ? passing : this.brakeForUnknown(position, passing),
    );
    const leastClimbMps = 2 * (MIN_HEIGHT_M - position[2]);
    return velocity[2] < leastClimbMps ? [velocity[0], velocity[1], leastClimbMps] : velocity;
  }

  /** A photographer is blind, so it also stops short of space that few rays have crossed. */
  private brakeForUnknown(position: Vec3, wanted: Vec3): Vec3 {
    if (this.canStopInKnown(position, wanted)) return wanted;
    const crawl = limit(wanted, CRAWL_MPS);
    if (crawl !== wanted && this.canStopInKnown(position, crawl)) return crawl;
    for (const side of [SIDESTEP_SIN, -SIDESTEP_SIN]) {
      const aside: Vec3 = [
        SIDESTEP_COS * crawl[0] - side * crawl[1],
        side * crawl[0] + SIDESTEP_COS * crawl[1],
        crawl[2],
      ];
      if (this.canStopInKnown(position, aside)) return aside;
    }
    const level = limit([wanted[0], wanted[1], 0], CRAWL_MPS);
    if (this.canStopInKnown(position, level)) return level;
    const upright = limit([0, 0, wanted[2]], CRAWL_MPS);
    return this.canStopInKnown(position, upright) ? upright : ZERO;
  }

  private canStopInKnown(position: Vec3, velocity: Vec3): boolean {
    const { accelerationMps2, reactionS } = this.envelope;
    const speedMps = length(velocity);
    const leastShare = speedMps > 1.01 * CRAWL_MPS ? LEAST_KNOWN_SHARE : LEAST_KNOWN_SHARE / 2;
    const stopM = 1 + speedMps * (reactionS + speedMps / (2 * BRAKING_SHARE * accelerationMps2));
    for (let aheadM = stopM; aheadM > 0 && speedMps > 0; aheadM -= KNOWN_CUBE) {
      if (this.knownShare(addScaled(position, velocity, aheadM / speedMps)) < leastShare) return false;
    }
    return speedMps > 0;
  }

  /** Of the cube of voxels around a place, the share that is free, occupied or underground. */
  private knownShare(place: Vec3): number {
    const { grid, free, occupied } = this.map;
    const i = firstOfCube(grid, place, 0);
    const j = firstOfCube(grid, place, 1);
    const k = firstOfCube(grid, place, 2);
    if (Math.min(i, j, k, grid.nx - KNOWN_CUBE - i, grid.ny - KNOWN_CUBE - j, grid.nz - KNOWN_CUBE - k) < 0) return 0;
    const buried = clamp(-grid.origin[2] / grid.cellM - k, 0, KNOWN_CUBE - 1);
    let known = 0;
    for (let y = j; y < j + KNOWN_CUBE; y++) {
      for (let x = i; x < i + KNOWN_CUBE; x++) {
        const column = free.run(x, y, k, KNOWN_CUBE) | occupied.run(x, y, k, KNOWN_CUBE);
        known += BITS_SET[column >> buried];
      }
    }
    return known / (KNOWN_CUBE * KNOWN_CUBE * (KNOWN_CUBE - buried));
  }

  /** Takes off a velocity what would close on a surface too fast to stop. The rest slides along the surface. */
  private brakeForSurfaces(position: Vec3, wanted: Vec3): Vec3 {
    const { reference } = this;
    const speedMps = Math.max(
      Math.hypot(wanted[0], wanted[1], wanted[2]),
      Math.hypot(reference[0], reference[1], reference[2]),
    );
    const end = this.listLimits(position, speedMps);
    if (end === 0) return wanted;
    let x = wanted[0];
    let y = wanted[1];
    let z = wanted[2];
    for (let pass = 0; pass < 3; pass++) {
      let worst = 0;
      let excess = -Infinity;
      for (let at = 0; at < end; at += 4) {
        const each = excessAt(at, x, y, z);
        if (each <= excess) continue;
        worst = at;
        excess = each;
      }
      if (excess <= 0) return [x, y, z];
      x -= excess * limits[worst];
      y -= excess * limits[worst + 1];
      z -= excess * limits[worst + 2];
    }
    // In a corner each correction spoils another, so the drone slows down instead.
    let share = 1;
    for (let at = 0; at < end; at += 4) {
      const closing = excessAt(at, x, y, z) + limits[at + 3];
      if (closing > Math.max(0, limits[at + 3])) share = Math.min(share, Math.max(0, limits[at + 3]) / closing);
    }
    return [share * x, share * y, share * z];
  }

  /** Fills `limits` for the occupied voxels that could matter at a speed, and returns the length that it filled. */
  private listLimits(position: Vec3, speedMps: number): number {
    const { grid, occupied } = this.map;
    const { origin, cellM, nx, ny, nz } = grid;
    const brakingMps2 = BRAKING_SHARE * this.envelope.accelerationMps2;
    const lagMps = brakingMps2 * this.envelope.reactionS;
    const keptM = this.spec.flight.radiusM + MARGIN_M[this.spec.role] + 0.75 * cellM;
    const reachM = keptM + (speedMps * (speedMps / 2 + lagMps)) / brakingMps2;
    const reach = Math.min(15, reachM / cellM);
    const x = (position[0] - origin[0]) / cellM - 0.5;
    const y = (position[1] - origin[1]) / cellM - 0.5;
    const z = (position[2] - origin[2]) / cellM - 0.5;
    const bottom = Math.max(0, Math.ceil(z - reach)) | 0;
    const height = (Math.min(nz - 1, Math.floor(z + reach)) - bottom + 1) | 0;
    if (!this.map.mayHaveSurface(x - reach, y - reach, z - reach, x + reach, y + reach, z + reach)) return 0;
    let end = 0;
    for (let j = Math.max(0, Math.ceil(y - reach)) | 0; height > 0 && j < ny && j <= y + reach; j++) {
      const dy = j - y;
      const half = Math.sqrt(reach * reach - dy * dy);
      for (let i = Math.max(0, Math.ceil(x - half)) | 0; i < nx && i <= x + half; i++) {
        for (let bits = occupied.run(i, j, bottom, height); bits !== 0; bits &= bits - 1) {
          const dz = bottom + 31 - Math.clz32(bits & -bits) - z;
          const cells = Math.sqrt((i - x) * (i - x) + dy * dy + dz * dz);
          if (cells > reach || cells === 0) continue;
          if (end === limits.length) limits = Float64Array.from([...limits, ...limits]);
          const gapM = cells * cellM - keptM;
          limits[end++] = (i - x) / cells;
          limits[end++] = (j - y) / cells;
          limits[end++] = dz / cells;
          limits[end++] =
            gapM > 0 ? Math.sqrt(lagMps * lagMps + 2 * brakingMps2 * gapM) - lagMps : Math.max(-RETREAT_MPS, 2 * gapM);
        }
      }
    }
    return end;
  }
}
