import { ShapeUtils, Vector2 } from 'three';
import { InputError } from '../../src/core/errors.js';
import { add, cross, subtract, vectorAt, ZERO, type Vec3 } from '../../src/core/vector.js';
import type { StatedUnit } from '../../files/stated-units.js';
import type { Warn } from '../../files/wording.js';
import { checkCount, formatCount } from '../../files/limits.js';

/** Nine numbers a triangle, in a file's own frame. 64 bits keep survey coordinates exact until they are moved. */
export type Coordinates = Float32Array | Float64Array;

/** What a mesh reader takes besides the path. */
export interface MeshOptions {
  readonly warn?: Warn;
  /** Read only the Collada nodes of this name, as SDFormat's `<submesh>` does. */
  readonly submesh?: string;
}

/** A model as its file has it. */
export interface LoadedMesh {
  readonly coordinates: Coordinates;
  /** The unit that the file declares. */
  readonly metersPerUnit?: number;
  /** The unit that a comment in its header states. Gazebo, like most programs, reads past it. */
  readonly statedUnit?: StatedUnit;
  /** The up axis that the file declares. */
  readonly up?: 'x' | 'y' | 'z';
  /** The up axis of its format, for a file that declares none. */
  readonly defaultUp?: 'y';
  /** Where the file says that its origin lies on a map or on the Earth, in meters with z up. */
  readonly origin?: Vec3;
}

/** Gathers faces that index a list of vertices, and cuts polygons into triangles. */
export class FaceTriangulator {
  private corners = new Uint32Array(3 * 1024);
  private length = 0;
  private skipped = 0;

  constructor(private readonly path: string) {}

  /** `vertices` is a flat x, y, z list, which `face` and its `holes` index from 0. A line or a point is left out. */
  addFace(vertices: ArrayLike<number>, face: readonly number[], holes: readonly number[][] = []): void {
    if (face.length < 3) return void this.skipped++;
    checkCount('triangles', this.length / 3 + face.length - 2, this.path);
    if (face.length === 3 && holes.length === 0) return this.push(face[0], face[1], face[2]);
    const [outline, ...inner] = [face, ...holes].map((ring) => ring.map((index) => vectorAt(vertices, index)));
    const indices = face.concat(...holes);
    for (const [a, b, c] of triangulate(outline, inner)) this.push(indices[a], indices[b], indices[c]);
  }

  /** Every second triangle of a strip is reversed. Those that repeat a corner only join one run to the next. */
  addStrip(vertices: ArrayLike<number>, strip: readonly number[]): void {
    for (let i = 0; i + 2 < strip.length; i++) {
      const face = [strip[i], strip[i + 1 + (i % 2)], strip[i + 2 - (i % 2)]];
      if (new Set(face).size === 3) this.addFace(vertices, face);
    }
  }

  coordinates(vertices: ArrayLike<number>, warn?: Warn): Float64Array {
    if (this.skipped > 0) {
      warn?.(`${this.path}: left out ${formatCount(this.skipped)} of its faces, for having fewer than 3 corners.`);
    }
    const out = new Float64Array(3 * this.length);
    for (let i = 0; i < this.length; i++) {
      for (let axis = 0; axis < 3; axis++) out[3 * i + axis] = vertices[3 * this.corners[i] + axis];
    }
    return out;
  }

  private push(a: number, b: number, c: number): void {
    if (this.length === this.corners.length) {
      const grown = new Uint32Array(2 * this.length);
      grown.set(this.corners);
      this.corners = grown;
    }
    this.corners[this.length++] = a;
    this.corners[this.length++] = b;
    this.corners[this.length++] = c;
  }
}

/** Throws unless a face's corners are all among the vertices. `base` is the file's first index. */
export function checkFace(face: readonly number[], vertexCount: number, base: number, where: () => string): void {
  const bad = face.find((index) => !(Number.isInteger(index) && index >= 0 && index < vertexCount));
  if (bad === undefined) return;
  throw new InputError(`${where()}: a face uses vertex ${bad + base}, which is not among the ${vertexCount} given.`);
}

/** Ear clipping in the polygon's plane. A fan would cover the notch of an L-shaped roof. */
function triangulate(corners: Vec3[], holes: Vec3[][]): number[][] {
  const spokes = corners.map((corner) => subtract(corner, corners[0]));
  const normal = spokes.reduce((sum, spoke, i) => add(sum, cross(spoke, spokes[(i + 1) % spokes.length])), ZERO);
  const sizes = normal.map(Math.abs);
  const along = sizes.indexOf(Math.max(...sizes));
  if (!(sizes[along] > 0)) return corners.slice(2).map((_, i) => [0, i + 1, i + 2]);
  // Mirroring a clockwise outline makes the triangles keep the polygon's winding.
  const side = Math.sign(normal[along]);
  const flatten = (ring: Vec3[]): Vector2[] =>
    ring
      .map((corner) => subtract(corner, corners[0]))
      .map((spoke) => new Vector2(spoke[(along + 1) % 3], side * spoke[(along + 2) % 3]));
  const rings = [corners, ...holes].map(flatten);
  const given = rings.flat();
  // This drops the last corner of a ring that repeats its first, and counts the rest without it.
  const triangles = ShapeUtils.triangulateShape(rings[0], rings.slice(1));
  if (holes.length === 0) return triangles;
  const kept = rings.flat().map((corner) => given.indexOf(corner));
  return triangles.map((triangle) => triangle.map((corner) => kept[corner]));
}
