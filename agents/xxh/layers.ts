import type { OrientedBox } from '../../src/core/box.js';
import { cellCoordinates } from '../../onboard/map/grid.js';
import type { ClearanceChecker } from '../../onboard/navigation/clearance.js';
import { isTarget, latticeOver, spotIn, type Lattice } from '../shared/lattice.js';
import type { Vec3 } from '../../src/core/vector.js';

/** Room to fly around a structure that fills its box. */
const MARGIN_CELLS = 2;
/** The index of the first cell inside the box, along each axis. */
const FIRST = MARGIN_CELLS + 1;

/** The voxel map of one region. Its layers lie across the box's z axis. */
export const regionLattice = (region: OrientedBox, cellM: number): Lattice => latticeOver(region, cellM, MARGIN_CELLS);

/** The layers that are flown, from the base: the middle one of each `step`. */
export function flownLayers({ grid }: Lattice, step: number): number[] {
  const count = grid.nz - 2 * FIRST;
  return Array.from({ length: Math.ceil(count / step) }, (_, band) =>
    Math.floor(FIRST + (band * step + Math.min(count, (band + 1) * step)) / 2),
  );
}

/** The run of neighbouring layers that falls to one of a team's members. */
export function sectionOf(layers: readonly number[], rank: number, members: number): number[] {
  const cut = (before: number): number => Math.round((before * layers.length) / members);
  return layers.slice(cut(rank), cut(rank + 1));
}

/** The cells of a layer that lie just outside the box. */
export function ringOf({ grid: { nx, ny } }: Lattice, layer: number): number[] {
  const ring: number[] = [];
  const low = FIRST - 1;
  for (let y = low; y < ny - low; y++) {
    const stride = y === low || y === ny - FIRST ? 1 : nx - FIRST - low;
    for (let x = low; x < nx - low; x += stride) ring.push(x + nx * (y + ny * layer));
  }
  return ring;
}

/** The sides of a cell on which there is surface to inspect. */
export function sidesToInspect(lattice: Lattice, cell: number): number[] {
  return lattice.steps.flatMap((step, side) => (isTarget(lattice, cell + step) ? [side] : []));
}

/** The free cells of a layer that have surface to inspect in one of their six neighbours. */
export function viewpointsIn(lattice: Lattice, clearance: ClearanceChecker, layer: number): Map<number, Vec3> {
  const viewpoints = new Map<number, Vec3>();
  for (const target of lattice.targets) {
    if (Math.abs(cellCoordinates(lattice.grid, target)[2] - layer) > 1) continue;
    for (const step of lattice.steps) {
      const cell = target + step;
      const spot = cellCoordinates(lattice.grid, cell)[2] === layer ? spotIn(lattice, clearance, cell) : null;
      if (spot) viewpoints.set(cell, spot);
    }
  }
  return viewpoints;
}
