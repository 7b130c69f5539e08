import { resize } from '../../core/kernel/lists';
import { Point } from '../../core/kernel/point';
import { wrapAngle } from '../../core/kernel/scalar';
import { dot, floorOf, scale, subtract, Vec } from '../../core/kernel/vector';
import { ticksAtMost } from '../../protocol/constants';
import { Message } from '../../protocol/kernel/message';
import { endOf, isReturn, Odometry, Scan } from '../../protocol/kernel/percept';
import { LidarSpec } from '../../protocol/kernel/specs';
import { CLOUD_HEADER_WORDS, KEYFRAME } from '../../protocol/topics';

/** A new heading makes a keyframe if none of this many nearest keyframes has it. */
const NEAREST = 5;
/** On the air, for a point or a cloud's origin. */
const POINT_BYTES = 12;

/** The returns of one scan. */
class Cloud {
  readonly origin: Point = new Point();
  readonly points: Vec[] = [];
}

/** Decides when an explorer makes a keyframe, and keeps the returns that go into it. */
export class KeyframeMaker {
  /** Whether one was made in this tick. */
  made: bool = false;
  private lastTick: i32 = 0;
  /** The position of each keyframe so far, with its yaw in the fourth lane. */
  private readonly poses: v128[] = [];
  /** A ring of the latest scans. */
  private readonly recent: Cloud[] = [];
  private oldest: i32 = 0;
  private readonly keyframe: Message = new Message();
  /** A hash table with open addressing. A slot is 0, or one more than the index of a voxel in `voxels`. */
  private readonly slots: i32[] = [];
  private readonly voxels: v128[] = [];

  constructor(
    private readonly spec: LidarSpec,
    scans: i32,
  ) {
    for (let i = 0; i < scans; i++) this.recent.push(new Cloud());
  }

  /** Takes the scan of a tick. */
  update(tick: i32, scan: Scan, odometry: Odometry): void {
    this.remember(scan);
    this.made = tick - this.lastTick > i32(ticksAtMost(this.spec.keyframeIntervalS)) && this.isNew(odometry);
    if (!this.made) return;
    this.lastTick = tick;
    this.poses.push(f32x4.replace_lane(odometry.position, 3, f32(odometry.yawRad)));
  }

  /** The first return in each voxel. It is a true point of a surface, on a true ray from its cloud's origin. */
  thin(): Message {
    const recent = this.recent;
    let returns = 0;
    for (let i = 0; i < recent.length; i++) returns += recent[i].points.length;
    const slotBits = 32 - clz(4 * returns + 1);
    memory.fill(resize(this.slots, 1 << slotBits), 0, 4 << slotBits);
    resize(this.voxels, returns + 1);
    // A point is written with a fourth lane.
    const keyframe = this.keyframe.begin(KEYFRAME, CLOUD_HEADER_WORDS * recent.length + 3 * returns + 1);
    const perM = 1 / this.spec.keyframeVoxelM;
    let end = keyframe.data;
    let kept = 0;
    keyframe.bytes = 0;
    for (let i = 0; i < recent.length; i++) {
      const cloud = recent[(this.oldest + i) % recent.length];
      const before = kept;
      let at = end + 4 * CLOUD_HEADER_WORDS;
      for (let point = 0; point < cloud.points.length; point++) {
        if (!this.claim(floorOf(scale(cloud.points[point], perM)), kept, slotBits)) continue;
        v128.store(at, cloud.points[point]);
        at += POINT_BYTES;
        kept++;
      }
      if (kept == before) continue;
      changetype<Point>(end).copy(cloud.origin);
      store<i64>(end, kept - before, offsetof<Point>());
      keyframe.bytes += POINT_BYTES * (1 + kept - before);
      end = at;
    }
    keyframe.length = i32(end - keyframe.data) >> 2;
    return keyframe;
  }

  /** Enters a voxel as number `index`, unless it is there already. */
  private claim(voxel: v128, index: i32, slotBits: i32): bool {
    const slots = this.slots;
    const mixed =
      i32x4.extract_lane(voxel, 0) * 0x9e3779b1 +
      i32x4.extract_lane(voxel, 1) * 0x85ebca6b +
      i32x4.extract_lane(voxel, 2) * 0xc2b2ae35;
    // The high bits of a product are the well mixed ones.
    let slot = mixed >>> (32 - slotBits);
    for (; slots[slot] != 0; slot = (slot + 1) & ((1 << slotBits) - 1)) {
      if ((i32x4.bitmask(i32x4.eq(this.voxels[slots[slot] - 1], voxel)) & 7) == 7) return false;
    }
    this.voxels[index] = voxel;
    slots[slot] = index + 1;
    return true;
  }

  private remember(scan: Scan): void {
    const cloud = this.recent[this.oldest];
    this.oldest = (this.oldest + 1) % this.recent.length;
    const rays = scan.rays;
    const origin = cloud.origin.copy(scan.origin).rounded;
    const points = resize(cloud.points, rays.length);
    let count = 0;
    for (let i = 0, end = rays.length; i < end; i++) {
      v128.store(points + 16 * count, endOf(origin, rays[i]));
      count += i32(isReturn(rays[i]));
    }
    cloud.points.length = count;
  }

  private isNew(odometry: Odometry): bool {
    const poses = this.poses;
    const position = odometry.position;
    let nearest: f64 = Infinity;
    let nearestAlike: f64 = Infinity;
    for (let i = 0; i < poses.length; i++) {
      const squared = squaredDistance(poses[i], position);
      if (squared < nearest) nearest = squared;
      if (squared >= nearestAlike) continue;
      if (abs(wrapAngle(f32x4.extract_lane(poses[i], 3) - odometry.yawRad)) < this.spec.keyframeYawRad)
        nearestAlike = squared;
    }
    if (nearest > this.spec.keyframeDistanceM * this.spec.keyframeDistanceM || nearestAlike == Infinity) return true;
    let nearer = 0;
    for (let i = 0; i < poses.length && nearest < nearestAlike; i++)
      nearer += i32(squaredDistance(poses[i], position) < nearestAlike);
    return nearer >= NEAREST;
  }
}

function squaredDistance(a: Vec, b: Vec): f64 {
  return dot(subtract(a, b), subtract(a, b));
}
