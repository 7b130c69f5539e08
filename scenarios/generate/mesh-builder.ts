import { mat2d, vec2 } from 'gl-matrix';
import { addScaled, cross, distance, flatten, lerp, normalize, subtract, type Vec3 } from '../../src/core/vector.js';

/** `item(t, index)` at `count` even steps of t from 0 to 1, both included. */
export function steps<T>(count: number, item: (t: number, index: number) => T): T[] {
  return Array.from({ length: count }, (_, index) => item(count > 1 ? index / (count - 1) : 0.5, index));
}

/** `item(cos, sin, index)` at `count` even angles around a circle. */
export function around<T>(count: number, item: (cos: number, sin: number, index: number) => T): T[] {
  const items: T[] = [];
  for (let index = 0; index < count; index++) {
    const angle = (2 * Math.PI * (index + 0.5)) / count;
    items.push(item(Math.cos(angle), Math.sin(angle), index));
  }
  return items;
}

/** A level rectangle, as a ring for `MeshBuilder.loft`. */
export function rectangle([x, y, z]: Vec3, sizeX: number, sizeY: number): Vec3[] {
  return around(4, (cos, sin) => [x + (Math.sign(cos) * sizeX) / 2, y + (Math.sign(sin) * sizeY) / 2, z]);
}

/** A regular polygon about the end `at` of an axis, whose sides are `widthM` across. */
function section(at: Vec3, axis: Vec3, widthM: number, sides: number): Vec3[] {
  const across = normalize(cross(Math.abs(axis[2]) > 0.99 ? [1, 0, 0] : [0, 0, 1], axis));
  const up = cross(axis, across);
  const radius = widthM / 2 / Math.cos(Math.PI / sides);
  return around(sides, (cos, sin) => addScaled(addScaled(at, across, radius * cos), up, radius * sin));
}

/** Closed solids, gathered as a list of triangles. They may overlap, and their winding does not matter. */
export class MeshBuilder {
  vertices: Vec3[] = [];
  /** Three indices of vertices for each triangle. */
  readonly corners: number[] = [];
  /** How far the mesh has been turned from the frame that it was drawn in. */
  yawRad = 0;

  /** The skin over rings of equally many points. Each end is closed by a fan, so it must be convex. */
  loft(rings: readonly (readonly Vec3[])[], ends: 'closed' | 'buried' = 'closed'): this {
    const sides = rings[0].length;
    const first = this.vertices.length;
    for (const ring of rings) this.vertices.push(...ring);
    const last = this.vertices.length - sides;
    for (let low = first; low < last; low += sides) {
      const high = low + sides;
      for (let i = 0; i < sides; i++) {
        const next = (i + 1) % sides;
        this.corners.push(low + i, low + next, high + next, low + i, high + next, high + i);
      }
    }
    for (const ring of ends === 'closed' ? [first, last] : []) {
      for (let i = 2; i < sides; i++) this.corners.push(ring, ring + i - 1, ring + i);
    }
    return this;
  }

  /** An upright block, given the middle of its underside. */
  block(base: Vec3, [sizeX, sizeY, sizeZ]: Vec3): this {
    return this.loft([0, sizeZ].map((up) => rectangle([base[0], base[1], base[2] + up], sizeX, sizeY)));
  }

  /** A square or many-sided bar, which may taper. */
  beam(from: Vec3, to: Vec3, widthM: number, sides = 4, endWidthM = widthM): this {
    const axis = normalize(subtract(to, from));
    return this.loft([section(from, axis, widthM, sides), section(to, axis, endWidthM, sides)]);
  }

  /** A lattice girder: three or four chords with zigzag bracing. Four need a strut in each bay too, to stay square. */
  truss(from: Vec3, to: Vec3, widthM: number, chords: 3 | 4, chordM: number): this {
    const axis = normalize(subtract(to, from));
    const bays = Math.max(1, Math.round(distance(from, to) / Math.max(widthM, 1.8)));
    const frames = steps(bays + 1, (t) => {
      const [a, b, c, d] = section(lerp(from, to, t), axis, widthM, 4);
      return chords === 4 ? [a, b, c, d] : [lerp(a, b, 0.5), c, d];
    });
    const brace = (a: Vec3, b: Vec3): void => {
      const along = normalize(subtract(b, a));
      this.loft([section(a, along, 0.35 * chordM, 3), section(b, along, 0.35 * chordM, 3)], 'buried');
    };
    for (let i = 0; i < chords; i++) {
      const next = (i + 1) % chords;
      this.beam(frames[0][i], frames[bays][i], chordM);
      frames.forEach((frame, bay) => {
        if (chords === 4 || bay % bays === 0) brace(frame[i], frame[next]);
        if (bay < bays) brace(frame[bay % 2 ? i : next], frames[bay + 1][bay % 2 ? next : i]);
      });
    }
    return this;
  }

  add(other: MeshBuilder): this {
    for (const corner of other.corners) this.corners.push(this.vertices.length + corner);
    this.vertices = this.vertices.concat(other.vertices);
    return this;
  }

  /** Turns the mesh about the z axis, then moves it along the ground. */
  place(x: number, y: number, yawRad = 0): this {
    const placement = mat2d.fromTranslation(new Float64Array(6), [x, y]);
    mat2d.rotate(placement, placement, yawRad);
    const placed = new Float64Array(2);
    this.vertices = this.vertices.map((vertex) => {
      vec2.transformMat2d(placed, vertex, placement);
      return [placed[0], placed[1], vertex[2]];
    });
    this.yawRad += yawRad;
    return this;
  }
}

/** Nine numbers a triangle, to the millimetre, so that the last bit of a sine cannot change a scene's hash. */
export function trianglesOf(meshes: readonly MeshBuilder[]): Float32Array {
  const triangles = new Float32Array(3 * meshes.reduce((sum, mesh) => sum + mesh.corners.length, 0));
  let at = 0;
  for (const mesh of meshes) {
    const { corners } = mesh;
    const points = flatten(mesh.vertices);
    for (let i = 0; i < points.length; i++) points[i] = Math.round(points[i] * 1000) / 1000 + 0;
    for (let corner = 0; corner < corners.length; corner++) {
      for (let i = 0; i < 3; i++) triangles[at++] = points[3 * corners[corner] + i];
    }
  }
  return triangles;
}
