import { resize } from '../../../src/core/kernel/lists';
import { Point } from '../../../src/core/kernel/point';
import { addScaled, length, normalize, scale, subtract, Vec, zero, zOf } from '../../../src/core/kernel/vector';
import { Message } from '../../../src/protocol/kernel/message';
import { endOf, isReturn, rangeOf, Ray, withRange } from '../../../src/protocol/kernel/percept';
import { CLOUD_HEADER_WORDS } from '../../../src/protocol/topics';

/** A return this low is the ground, which harms nobody and holds no interest points. */
export const GROUND_HEIGHT_M = 0.08;
/** An own scan marks free space up to here, and surfaces at any range. Further out its rays are cells apart. */
export const FREE_RANGE_M: f64 = 20;

/** A surface is mapped this far behind itself. Else rounding would spread a wall on a face of the grid over two voxels. */
const SKIN_M: f32 = 0.002;

/** Where to map the surface that a ray met. */
export function behindReturn(origin: Vec, ray: Ray): Vec {
  return withRange(endOf(origin, withRange(ray, rangeOf(ray) + SKIN_M)), 0);
}

/** Where to map the surface of a point that a camera saw. */
export function behindPoint(camera: Vec, point: Vec): Vec {
  return addScaled(point, normalize(subtract(point, camera)), SKIN_M);
}

/** Lists the rays that met a structure: neither the ground, nor a surface too near to measure. */
export function listHits(origin: Vec, rays: Ray[], hits: i32[]): i32[] {
  const list = resize(hits, rays.length);
  let count = 0;
  for (let i = 0, end = rays.length; i < end; i++) {
    store<i32>(list + 4 * count, i);
    count += i32(isReturn(rays[i])) & i32(zOf(endOf(origin, rays[i])) >= GROUND_HEIGHT_M);
  }
  hits.length = count;
  return hits;
}

/** Goes through a keyframe, and turns each cloud into rays. */
export class CloudReader {
  origin: Vec = zero();
  readonly rays: Ray[] = [];
  private at: usize = 0;
  private end: usize = 0;

  open(keyframe: Message): void {
    this.at = keyframe.data;
    this.end = keyframe.data + 4 * keyframe.length;
  }

  /** False after the last cloud. */
  next(): bool {
    if (this.at >= this.end) return false;
    this.origin = changetype<Point>(this.at).rounded;
    resize(this.rays, load<i32>(this.at, offsetof<Point>()));
    this.at += 4 * CLOUD_HEADER_WORDS;
    for (let i = 0; i < this.rays.length; i++, this.at += 12) {
      const offset = subtract(v128.load(this.at), this.origin);
      this.rays[i] = withRange(scale(offset, 1 / length(offset)), f32(length(offset)));
    }
    return true;
  }
}
