import { ShapeUtils, Vector2 } from 'three';
import { InputError } from '../../src/core/errors.js';
import { add, cross, subtract, vectorAt, ZERO, type Vec3 } from '../../src/core/vector.js';
import { checkCount } from '../limits.js';

/** Nine numbers a triangle, in a file's own frame. 64 bits keep survey coordinates exact until they are moved. */
export type Coordinates = Float32Array | Float64Array;

/** Gathers faces that index a list of vertices, and cuts polygons into triangles. */
export class TriangleList {
  private corners = new Uint32Array(3 * 1024);
  private length = 0;

  constructor(private readonly path: string) {}

  /** `vertices` is a flat x, y, z list, and `face` indexes it from 0. */
  addFace(vertices: ArrayLike<number>, face: readonly number[]): void {
    checkCount('triangles', this.length / 3 + face.length - 2, this.path);
    if (face.length === 3) return this.push(face[0], face[1], face[2]);
    for (const [a, b, c] of triangulate(face.map((index) => vectorAt(vertices, index)))) {
      this.push(face[a], face[b], face[c]);
    }
  }

  coordinates(vertices: ArrayLike<number>): Float64Array {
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

/** Throws unless a face has three corners or more, all among the vertices. `base` is the file's first index. */
export function checkFace(face: readonly number[], vertexCount: number, base: number, where: () => string): void {
  if (face.length < 3) throw new InputError(`${where()}: a face needs 3 corners, not ${face.length}. Is it truncated?`);
  const bad = face.find((index) => !(Number.isInteger(index) && index >= 0 && index < vertexCount));
  if (bad === undefined) return;
  throw new InputError(`${where()}: a face uses vertex ${bad + base}, which is not among the ${vertexCount} given.`);
}

/** Ear clipping in the polygon's plane. A fan would cover the notch of an L-shaped roof. */
function triangulate(corners: Vec3[]): number[][] {
  const spokes = corners.map((corner) => subtract(corner, corners[0]));
  const normal = spokes.reduce((sum, spoke, i) => add(sum, cross(spoke, spokes[(i + 1) % spokes.length])), ZERO);
  const sizes = normal.map(Math.abs);
  const along = sizes.indexOf(Math.max(...sizes));
  if (!(sizes[along] > 0)) return corners.slice(2).map((_, i) => [0, i + 1, i + 2]);
  // Mirroring a clockwise outline makes the triangles keep the polygon's winding.
  const side = Math.sign(normal[along]);
  const outline = spokes.map((spoke) => new Vector2(spoke[(along + 1) % 3], side * spoke[(along + 2) % 3]));
  return ShapeUtils.triangulateShape(outline, []);
}
