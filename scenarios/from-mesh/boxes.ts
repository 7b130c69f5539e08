import type { OrientedBox } from '../../src/core/box.js';
import { radians } from '../../src/core/scalar.js';
import { distance, dot, subtract, type Vec3 } from '../../src/core/vector.js';
import { uprightBox } from '../generate/boxes.js';
import { VoxelizedMesh } from '../sampling/voxelized-mesh.js';

const MOST_BOXES = 8;
/** A box is cut in two only if that leaves no more than this share of its volume. */
const WORTHWHILE = 0.75;
const CUTS_PER_AXIS = 7;
const HEADINGS_RAD = Array.from({ length: 30 }, (_, i) => radians(3 * i));
/** A box is turned only if that leaves no more than this share of its volume. */
const WORTH_TURNING = 0.95;
/** Covers the distance from a voxel's centre to a surface that passes through it or between it and the next. */
const MARGIN_CELLS = 1.5;

interface BoxedVoxels {
  readonly voxels: readonly Vec3[];
  readonly yawRad: number;
  readonly box: OrientedBox;
}

const volumeOf = (parts: readonly BoxedVoxels[]): number =>
  parts.reduce((sum, { box }) => sum + box.size[0] * box.size[1] * box.size[2], 0);

/**
 * Upright boxes that together hold all of a mesh that stands above the ground. Starting from one, it keeps making the
 * cut that removes the most empty volume, so separate buildings, wings and jibs come to have boxes of their own.
 */
export function proposeBoxes(triangles: Float32Array, mostBoxes = MOST_BOXES): OrientedBox[] {
  const grid = new VoxelizedMesh(triangles);
  const marginM = MARGIN_CELLS * distance(grid.centerOf(0, 0, 0), grid.centerOf(1, 0, 0));
  const partOf = (voxels: readonly Vec3[], yawRad: number): BoxedVoxels => ({
    voxels,
    yawRad,
    box: uprightBox(voxels, yawRad, marginM),
  });
  const fit = (voxels: readonly Vec3[]): BoxedVoxels => {
    const fits = HEADINGS_RAD.map((yawRad) => partOf(voxels, yawRad));
    const best = fits.reduce((a, b) => (volumeOf([b]) < volumeOf([a]) ? b : a));
    return volumeOf([best]) <= WORTH_TURNING * volumeOf([fits[0]]) ? best : fits[0];
  };
  const bestCut = (part: BoxedVoxels): BoxedVoxels[] => {
    let best = [part];
    for (const halves of cutsOf(part)) {
      const parts = halves.map((voxels) => partOf(voxels, part.yawRad));
      if (volumeOf(parts) < volumeOf(best)) best = parts;
    }
    return best.length === 1 ? best : best.map(({ voxels }) => fit(voxels));
  };
  const withCut = (part: BoxedVoxels): { part: BoxedVoxels; halves: BoxedVoxels[]; savedM3: number } => {
    const halves = mostBoxes > 1 ? bestCut(part) : [part];
    const worthwhile = volumeOf(halves) <= WORTHWHILE * volumeOf([part]);
    return { part, halves, savedM3: worthwhile ? volumeOf([part]) - volumeOf(halves) : 0 };
  };

  const voxels = solidCenters(grid);
  if (voxels.length === 0) return [];
  const leaves = [withCut(fit(voxels))];
  while (leaves.length < mostBoxes) {
    const next = leaves.reduce((a, b) => (b.savedM3 > a.savedM3 ? b : a));
    if (next.savedM3 === 0) break;
    leaves.splice(leaves.indexOf(next), 1, ...next.halves.map(withCut));
  }
  return leaves.map(({ part }) => part.box);
}

function solidCenters(grid: VoxelizedMesh): Vec3[] {
  const [nx, ny] = grid.counts;
  const centers: Vec3[] = [];
  grid.cells.forEach((solid, i) => {
    if (solid) centers.push(grid.centerOf(i % nx, Math.floor(i / nx) % ny, Math.floor(i / (nx * ny))));
  });
  return centers;
}

function* cutsOf({ voxels, box }: BoxedVoxels): Generator<Vec3[][]> {
  for (const [i, axis] of box.axes.entries()) {
    const along = voxels.map((voxel) => dot(subtract(voxel, box.center), axis));
    for (let cut = 1; cut <= CUTS_PER_AXIS; cut++) {
      const at = box.size[i] * (cut / (CUTS_PER_AXIS + 1) - 0.5);
      const halves = [voxels.filter((_, k) => along[k] < at), voxels.filter((_, k) => along[k] >= at)];
      if (halves.every((half) => half.length > 0)) yield halves;
    }
  }
}
