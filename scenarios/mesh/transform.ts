import { mat4, type ReadonlyMat4 } from 'gl-matrix';
import { Euler, Matrix4 } from 'three';
import type { Bounds } from '../../src/core/box.js';
import { cross, scale, subtract, vectorAt, type Vec3 } from '../../src/core/vector.js';
import { checkCount } from '../../files/limits.js';
import type { Coordinates } from './triangle-list.js';

/** Roll, pitch and yaw are intrinsic Z-Y-X, as everywhere in CARIC. */
export function poseMatrix(position: Vec3, [rollRad, pitchRad, yawRad]: Vec3): Matrix4 {
  return new Matrix4().makeRotationFromEuler(new Euler(rollRad, pitchRad, yawRad, 'ZYX')).setPosition(...position);
}

/** Arithmetic would turn −0 into 0, and so change the hash of a scene that is only saved and loaded. */
export const isIdentity = (matrix: Matrix4): boolean => matrix.equals(new Matrix4());

export function transformed(coordinates: Coordinates, placement: Matrix4): Float32Array {
  if (isIdentity(placement)) return coordinates instanceof Float32Array ? coordinates : new Float32Array(coordinates);
  const out = new Float32Array(coordinates.length);
  transformInto(out, coordinates, placement.elements);
  return out;
}

/** A 64-bit identity matrix for gl-matrix, whose own `create` gives 32 bits. */
export const identityMatrix = (): mat4 => mat4.identity(new Float64Array(16));

/** Writes a flat x, y, z list through a column-major matrix to the start of `out`, which may be the list itself. */
export function transformInto(out: Coordinates, coordinates: Coordinates, m: ReadonlyMat4): void {
  for (let at = 0; at < coordinates.length; at += 3) {
    const [x, y, z] = [coordinates[at], coordinates[at + 1], coordinates[at + 2]];
    for (let i = 0; i < 3; i++) out[at + i] = m[i] * x + m[4 + i] * y + m[8 + i] * z + m[12 + i];
  }
}

/** Normal to a triangle by its winding, and as long as its area. */
export function areaVector(coordinates: Coordinates, triangle: number): Vec3 {
  const first = vectorAt(coordinates, 3 * triangle);
  const edge = (corner: number): Vec3 => subtract(vectorAt(coordinates, 3 * triangle + corner), first);
  return scale(cross(edge(1), edge(2)), 0.5);
}

/** The triangles that `keep` accepts, by their index. */
export function filterTriangles<List extends Coordinates>(
  coordinates: List,
  keep: (triangle: number) => boolean,
): List {
  const out = coordinates.slice();
  let length = 0;
  for (let at = 0; at < coordinates.length; at += 9) {
    if (keep(at / 9)) for (let i = 0; i < 9; i++) out[length++] = coordinates[at + i];
  }
  return out.subarray(0, length) as List;
}

export function boundsOfFlat(coordinates: ArrayLike<number>): Bounds {
  const min: [number, number, number] = [Infinity, Infinity, Infinity];
  const max: [number, number, number] = [-Infinity, -Infinity, -Infinity];
  for (let axis = 0; axis < 3; axis++) {
    let [low, high] = [Infinity, -Infinity];
    for (let i = axis; i < coordinates.length; i += 3) {
      low = Math.min(low, coordinates[i]);
      high = Math.max(high, coordinates[i]);
    }
    [min[axis], max[axis]] = [low, high];
  }
  return { min, max };
}

/** The bounds of a mesh once it is placed, in 64 bits. */
export function placedBounds(coordinates: Coordinates, placement: Matrix4): Bounds {
  const placed = new Float64Array(coordinates.length);
  transformInto(placed, coordinates, placement.elements);
  return boundsOfFlat(placed);
}

/** Joins meshes as they are read, so that too many are refused before the rest are opened. */
export class MeshMerger {
  private readonly parts: Float32Array[] = [];
  private length = 0;

  constructor(private readonly where: string) {}

  add(coordinates: Coordinates, placement: Matrix4): void {
    this.length += coordinates.length;
    checkCount('triangles', this.length / 9, this.where);
    this.parts.push(transformed(coordinates, placement));
  }

  triangles(): Float32Array {
    if (this.parts.length === 1) return this.parts[0];
    const out = new Float32Array(this.length);
    this.parts.reduce((start, part) => (out.set(part, start), start + part.length), 0);
    return out;
  }
}
