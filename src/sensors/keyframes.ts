import { radians, wrapAngle } from '../core/scalar.js';
import type { Vec3 } from '../core/vector.js';
import { ticksAtMost, TICKS_PER_S } from '../flight/timing.js';
import type { Keyframe, Odometry, Scan } from '../protocol/percept.js';
import type { LidarSpec, Profile } from '../protocol/specs.js';
import { azimuthStride } from './lidar.js';

/** A new heading makes a keyframe if none of this many nearest keyframes has it. */
const NEAREST = 5;

/** The returns of one scan. They are a copy, so that what a policy does to its scan cannot reach other nodes. */
interface ScanPoints {
  origin: Vec3;
  readonly points: Float32Array;
  length: number;
}

let thinned = new Float32Array(0);

/** Decides when an explorer makes a keyframe, and keeps the returns that go into it. */
export class KeyframeMaker {
  private lastTick = 0;
  /** x, y, z and yaw of each keyframe so far. */
  private readonly poses: number[] = [];
  /** The latest scans, oldest first. */
  private readonly recent: ScanPoints[];

  constructor(
    private readonly spec: LidarSpec,
    profile: Profile,
  ) {
    const rays = spec.beams * Math.ceil(spec.azimuths / azimuthStride(profile));
    this.recent = Array.from({ length: profile === 'full' ? 1 : TICKS_PER_S }, () => ({
      origin: [0, 0, 0],
      points: new Float32Array(3 * rays),
      length: 0,
    }));
  }

  /** Takes the scan of a tick, and says whether a keyframe is made in it. */
  update(tick: number, scan: Scan | null, { position, yawRad }: Pick<Odometry, 'position' | 'yawRad'>): boolean {
    this.remember(scan);
    if (tick - this.lastTick <= ticksAtMost(this.spec.keyframeIntervalS) || !this.isNew(position, yawRad)) return false;
    this.lastTick = tick;
    this.poses.push(position[0], position[1], position[2], yawRad);
    return true;
  }

  /** The first return in each voxel. It is a true point of a surface, on a true ray from its cloud's origin. */
  clouds(): Keyframe['clouds'] {
    const length = this.recent.reduce((sum, returns) => sum + returns.length, 0);
    if (thinned.length < length) thinned = new Float32Array(length);
    beginThinning(length / 3);
    const ends = [0];
    for (const returns of this.recent) {
      ends.push(thinInto(returns.points, returns.length, this.spec.keyframeVoxelM, thinned, ends[ends.length - 1]));
    }
    const points = thinned.slice(0, ends[ends.length - 1]);
    return this.recent
      .map(({ origin }, i) => ({
        origin: [origin[0], origin[1], origin[2]] as const,
        points: points.subarray(ends[i], ends[i + 1]),
      }))
      .filter((cloud) => cloud.points.length > 0);
  }

  private remember(scan: Scan | null): void {
    const returns = this.recent[0];
    this.recent.shift();
    this.recent.push(returns);
    returns.length = 0;
    if (!scan) return;
    const { directions, rangesM } = scan;
    const { points } = returns;
    const x = scan.origin[0];
    const y = scan.origin[1];
    const z = scan.origin[2];
    let length = 0;
    for (let ray = 0; ray < rangesM.length; ray++) {
      const rangeM = rangesM[ray];
      if (rangeM === Infinity || rangeM === 0) continue;
      points[length++] = x + rangeM * directions[3 * ray];
      points[length++] = y + rangeM * directions[3 * ray + 1];
      points[length++] = z + rangeM * directions[3 * ray + 2];
    }
    returns.origin = [x, y, z];
    returns.length = length;
  }

  private isNew(position: Vec3, yawRad: number): boolean {
    const { poses, spec } = this;
    const squaredDistance = (i: number): number =>
      (poses[i] - position[0]) ** 2 + (poses[i + 1] - position[1]) ** 2 + (poses[i + 2] - position[2]) ** 2;
    const minTurnRad = radians(spec.keyframeYawDeg);
    let nearest = Infinity;
    let nearestAlike = Infinity;
    for (let i = 0; i < poses.length; i += 4) {
      const squared = squaredDistance(i);
      nearest = Math.min(nearest, squared);
      if (squared < nearestAlike && Math.abs(wrapAngle(poses[i + 3] - yawRad)) < minTurnRad) nearestAlike = squared;
    }
    if (nearest > spec.keyframeDistanceM ** 2 || nearestAlike === Infinity) return true;
    let nearer = 0;
    for (let i = 0; i < poses.length && nearest < nearestAlike; i += 4) if (squaredDistance(i) < nearestAlike) nearer++;
    return nearer >= NEAREST;
  }
}

/** A hash table with open addressing. A slot is 0, or the index in `voxels` just after one voxel's x, y and z. */
let slots = new Int32Array(0);
let slotBits = 0;
let voxels = new Int32Array(0);

/** Starts a new set of voxels, with room for `count`. One table serves all passes, since they never overlap. */
export function beginThinning(count: number): void {
  slotBits = Math.ceil(Math.log2(2 * count + 2));
  if (slots.length < 2 ** slotBits) slots = new Int32Array(2 ** slotBits);
  else slots.fill(0, 0, 2 ** slotBits);
  if (voxels.length < 3 * count) voxels = new Int32Array(3 * count);
}

/**
 * Copies from the first `length` numbers of `points` those points that are the first in their voxel since
 * `beginThinning`. They go to `kept` from index `at` on, which is 0 or what the last call returned.
 */
export function thinInto(points: Float32Array, length: number, voxelM: number, kept: Float32Array, at: number): number {
  const table = slots;
  const filled = voxels;
  const mask = (1 << slotBits) - 1;
  const shift = 32 - slotBits;
  const perM = 1 / voxelM;
  for (let i = 0; i < length; i += 3) {
    const x = Math.floor(points[i] * perM) | 0;
    const y = Math.floor(points[i + 1] * perM) | 0;
    const z = Math.floor(points[i + 2] * perM) | 0;
    // The high bits of a product are the well mixed ones.
    let slot = ((Math.imul(x, 0x9e3779b1) + Math.imul(y, 0x85ebca6b) + Math.imul(z, 0xc2b2ae35)) >> shift) & mask;
    let end = table[slot];
    while (end !== 0 && ((filled[end - 3] ^ x) | (filled[end - 2] ^ y) | (filled[end - 1] ^ z)) !== 0) {
      slot = (slot + 1) & mask;
      end = table[slot];
    }
    if (end !== 0) continue;
    filled[at] = x;
    filled[at + 1] = y;
    filled[at + 2] = z;
    kept[at] = points[i];
    kept[at + 1] = points[i + 1];
    kept[at + 2] = points[i + 2];
    table[slot] = at += 3;
  }
  return at;
}
