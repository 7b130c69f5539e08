import { Euler, Matrix4 } from 'three';
import type { Bounds } from '../../src/core/box.js';
import type { Vec3 } from '../../src/core/vector.js';
import { checkCount } from '../limits.js';
import type { Coordinates } from './triangle-list.js';

/** Roll, pitch and yaw are intrinsic Z-Y-X, as everywhere in CARIC. */
export function poseMatrix(position: Vec3, [rollRad, pitchRad, yawRad]: Vec3): Matrix4 {
  return new Matrix4().makeRotationFromEuler(new Euler(rollRad, pitchRad, yawRad, 'ZYX')).setPosition(...position);
}

/** Arithmetic would turn −0 into 0, and so change the hash of a scene that is only saved and loaded. */
export const isIdentity = (matrix: Matrix4): boolean => matrix.equals(new Matrix4());

export function transformed(coordinates: Coordinates, placement: Matrix4): Float32Array {
  if (isIdentity(placement)) return coordinates instanceof Float32Array ? coordinates : new Float32Array(coordinates);
  const m = placement.elements;
  const out = new Float32Array(coordinates.length);
  for (let at = 0; at < out.length; at += 3) {
    const [x, y, z] = [coordinates[at], coordinates[at + 1], coordinates[at + 2]];
    for (let i = 0; i < 3; i++) out[at + i] = m[i] * x + m[4 + i] * y + m[8 + i] * z + m[12 + i];
  }
  return out;
}

export function boundsOfFlat(coordinates: Coordinates): Bounds {
  const min: [number, number, number] = [Infinity, Infinity, Infinity];
  const max: [number, number, number] = [-Infinity, -Infinity, -Infinity];
  for (let i = 0; i < coordinates.length; i++) {
    min[i % 3] = Math.min(min[i % 3], coordinates[i]);
    max[i % 3] = Math.max(max[i % 3], coordinates[i]);
  }
  return { min, max };
}

/** Joins meshes as they are read, so that too many are refused before the rest are opened. */
export class MeshUnion {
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
