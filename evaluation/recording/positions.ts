import { flatten, normalize, vectorAt } from '../../src/core/vector.js';
import type { Positions, Recording } from './recording.js';

export const thousandths = (value: number): number => Math.round(1000 * value);

/** From a flat x, y, z list in metres. */
export function toPositions(flatM: ArrayLike<number>): Positions {
  const column = (axis: number): Int32Array =>
    Int32Array.from({ length: flatM.length / 3 }, (_, i) => thousandths(flatM[3 * i + axis]));
  return { xMm: column(0), yMm: column(1), zMm: column(2) };
}

/** Likewise, each made one metre long. */
export const toDirections = (flat: ArrayLike<number>): Positions =>
  toPositions(flatten(Array.from({ length: flat.length / 3 }, (_, i) => normalize(vectorAt(flat, i)))));

/** Stores each corner once, however many triangles share it. */
export function weld(cornersM: Float32Array): Pick<Recording, 'vertices' | 'triangles'> {
  const indexOf = new Map<string, number>();
  const verticesM: number[] = [];
  const triangles = Int32Array.from({ length: cornersM.length / 3 }, (_, i) => {
    const corner = cornersM.subarray(3 * i, 3 * i + 3);
    const key = corner.map(thousandths).join();
    const known = indexOf.get(key);
    if (known !== undefined) return known;
    verticesM.push(...corner);
    indexOf.set(key, indexOf.size);
    return indexOf.size - 1;
  });
  return { vertices: toPositions(verticesM), triangles };
}
