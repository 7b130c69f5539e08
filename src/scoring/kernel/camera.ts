import { given, givenNumbers, givenPart } from '../../core/kernel/host';
import { Pool } from '../../core/kernel/lists';
import { Point } from '../../core/kernel/point';
import { Vec } from '../../core/kernel/vector';
import * as at from '../../geometry/kernel/shortlist-layout';
import { BATCH, SCRATCH_INPUT, SCRATCH_OUTPUT, VISIBLE } from '../../geometry/layout';
import * as block from '../../geometry/kernel/client/points';
import { castSights, putRow, takeRow } from '../../geometry/kernel/client/rays';
import { pointBlock, scratch, tree } from '../../geometry/kernel/client/scene';
import { MIN_SCORE } from '../../protocol/constants';
import { GimbalState, Odometry } from '../../protocol/kernel/percept';
import { CameraSpec } from '../../protocol/kernel/specs';
import { ImageScorer } from './image-scorer';

const VIEW = memory.data(at.VIEW_ROWS, 16);

function vectorAt(flat: StaticArray<f32>, index: i32): Vec {
  return f32x4(flat[3 * index], flat[3 * index + 1], flat[3 * index + 2], 0);
}

export class InterestPoints {
  private readonly positions: StaticArray<f32> = givenNumbers<f32>('positions');
  private readonly normals: StaticArray<f32> = givenNumbers<f32>('normals');
  readonly toleranceM: f64 = given('toleranceM');
  /** What last hid each point. It saves time and never changes an answer. */
  readonly hints: StaticArray<i32> = new StaticArray<i32>(this.positions.length / 3);

  get count(): i32 {
    return this.hints.length;
  }

  position(point: i32): Vec {
    return vectorAt(this.positions, point);
  }

  normal(point: i32): Vec {
    return vectorAt(this.normals, point);
  }
}

/** One interest point in one image. `../capture.ts` reads it in this order. */
export class Sighting {
  point: i32 = 0;
  score: f32 = 0;
  blurQuality: f64 = 0;
}

/** Finds the points that an image detects: frustum culling, the exact score, and then the line of sight. */
export class Camera {
  /** Of the last capture, in no particular order. */
  readonly sightings: Pool<Sighting> = new Pool<Sighting>();
  readonly scorer: ImageScorer;

  constructor(
    spec: CameraSpec,
    private readonly points: InterestPoints,
  ) {
    this.scorer = new ImageScorer(spec);
  }

  /** Given the best scores so far, it keeps only the points that improve on them, which saves most of the rays. */
  capture(body: Odometry, gimbal: GimbalState, best: StaticArray<f32> | null): void {
    const scorer = this.scorer;
    scorer.aim(body, gimbal);
    this.sightings.clear();
    const start = this.putView();
    for (let i = 0, count = block.shortlist(pointBlock); i < count; i++) {
      const item = block.takeRow(pointBlock + start + at.SHORTLIST_ITEM_BYTES * i);
      const point = i32x4.extract_lane(item, 0);
      const toBeat: f32 = best ? best[point] : 0;
      if (f32x4.extract_lane(item, 1) <= toBeat) continue;
      const score = scorer.score(this.points.position(point), this.points.normal(point));
      if (score <= toBeat) continue;
      const sighting = this.sightings.next();
      sighting.point = point;
      sighting.score = score;
      sighting.blurQuality = scorer.blurQuality;
    }
    this.dropHidden();
  }

  /** Writes the camera into the header of the points' block, and returns where the shortlist will start. */
  private putView(): usize {
    const scorer = this.scorer;
    const camera = scorer.camera;
    const origin = scorer.origin;
    const lastRow = block.takeRow(pointBlock + at.VIEW_ROWS - 16);
    v128.store(VIEW + at.VIEW_ROWS - 16, lastRow);
    writePoint(at.VIEW_ORIGIN, origin);
    write(at.VIEW_ORIGIN_REST, origin.x - f32(origin.x));
    write(at.VIEW_ORIGIN_REST + 1, origin.y - f32(origin.y));
    write(at.VIEW_ORIGIN_REST + 2, origin.z - f32(origin.z));
    writePoint(at.VIEW_FORWARD, scorer.forward);
    writePoint(at.VIEW_LEFT, scorer.left);
    writePoint(at.VIEW_UP, scorer.up);
    writePoint(at.VIEW_TURN, scorer.turnRad);
    writePoint(at.VIEW_SHIFT, scorer.shiftM);
    write(at.VIEW_RANGE, camera.captureRangeM);
    write(at.VIEW_TANGENTS, camera.tanHalfWidth);
    write(at.VIEW_TANGENTS + 1, camera.tanHalfHeight);
    write(at.VIEW_SECANTS, sqrt(1 + camera.tanHalfWidth * camera.tanHalfWidth));
    write(at.VIEW_SECANTS + 1, sqrt(1 + camera.tanHalfHeight * camera.tanHalfHeight));
    write(at.VIEW_SHARP_DEPTH, camera.sharpDepthM);
    write(at.VIEW_FOCAL_PX, camera.focalLengthPx);
    write(at.VIEW_MIN_SCORE, MIN_SCORE);
    for (let row = 0; row < at.VIEW_ROWS; row += 16) block.putRow(pointBlock + row, v128.load(VIEW + row));
    return load<u32>(VIEW + at.SHORTLIST_START);
  }

  private dropHidden(): void {
    const sightings = this.sightings;
    const points = this.points;
    const origin = this.scorer.origin;
    let kept = 0;
    for (let first = 0; first < sightings.length; first += BATCH) {
      const count = min(BATCH, sightings.length - first);
      // Each row overwrites the end of the one before.
      for (let i = 0; i < count; i++)
        putRow(scratch + SCRATCH_INPUT + 12 * i, points.position(sightings[first + i].point));
      for (let i = 0; i < count; i++)
        putRow(scratch + SCRATCH_OUTPUT + 4 * i, i32x4.splat(points.hints[sightings[first + i].point]));
      castSights(tree, origin.x, origin.y, origin.z, count, points.toleranceM);
      for (let i = 0; i < count; i++) {
        const verdict = i32x4.extract_lane(takeRow(scratch + SCRATCH_OUTPUT + 4 * i), 0);
        points.hints[sightings[first + i].point] = verdict;
        if (verdict == VISIBLE) sightings.swap(kept++, first + i);
      }
    }
    sightings.length = kept;
  }
}

function write(index: i32, value: f64): void {
  store<f32>(VIEW + 4 * index, f32(value));
}

function writePoint(index: i32, point: Point): void {
  write(index, point.x);
  write(index + 1, point.y);
  write(index + 2, point.z);
}

// For captures outside a mission.

export function newInterestPoints(): InterestPoints {
  return new InterestPoints();
}

export function newOdometry(): Odometry {
  return new Odometry();
}

/** Takes one image with the camera in hand. Without points it only aims. */
export function shoot(
  points: InterestPoints,
  body: Odometry,
  pitchRad: f64,
  yawRad: f64,
  pitchRate: f64,
  yawRate: f64,
): Camera {
  const camera = new Camera(givenPart<CameraSpec>('camera'), points);
  const gimbal = new GimbalState();
  gimbal.set(pitchRad, yawRad, pitchRate, yawRate);
  if (changetype<usize>(points) == 0) camera.scorer.aim(body, gimbal);
  else camera.capture(body, gimbal, null);
  return camera;
}
