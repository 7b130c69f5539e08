import { cellCoordinates, cellCenter } from '../../onboard/core/grid.js';
import type { ClearanceChecker } from '../../onboard/control/clearance.js';
import type { OrientedBox } from '../../src/core/box.js';
import type { Vec3 } from '../../src/core/vector.js';
import { worldToBox } from '../shared/boxes.js';
import { frontierAmong, nodesIn } from '../shared/frontiers.js';
import { isTarget, latticeOver, spotIn, type Lattice } from '../shared/lattice.js';
import { cheapest } from '../shared/tours.js';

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

/** An explorer's way round one region, layer after layer. */
export interface Spiral {
  /** Those still to fly, the present one first. */
  readonly layers: number[];
  /** The airspace's nodes in the region. */
  readonly nodes: Int32Array;
  /** The bearing about the box's axis at which the present turn began; null before it has. */
  startRad: number | null;
  /** The next sector of the present turn. */
  sector: number;
}

const SECTORS = 12;

export function spiralOver(lattice: Lattice, clearance: ClearanceChecker, layerStep: number): Spiral {
  const nodes = nodesIn(clearance.airspace, lattice.box);
  return { layers: flownLayers(lattice, layerStep), nodes, startRad: null, sector: 0 };
}

/**
 * The next cell to fly to, or undefined when the region is explored. A turn follows the boundary of the box, and
 * passes over the sectors in which the layers about it hold nothing unknown.
 */
export function advanceSpiral(
  spiral: Spiral,
  lattice: Lattice,
  clearance: ClearanceChecker,
  position: Vec3,
  { layerStep, minFrontier }: { readonly layerStep: number; readonly minFrontier: number },
): number | undefined {
  const { box, grid } = lattice;
  const { airspace } = clearance;
  const bearingOf = ([x, y]: Vec3): number => Math.atan2(y / box.size[1], x / box.size[0]);
  const frontier = frontierAmong(airspace, spiral.nodes).map((node) =>
    worldToBox(box, cellCenter(airspace.grid, node)),
  );
  for (; spiral.layers.length > 0; spiral.layers.shift(), spiral.startRad = null, spiral.sector = 0) {
    const ring = ringOf(lattice, spiral.layers[0]);
    const levelM = cellCenter(grid, ring[0])[2];
    const startRad = (spiral.startRad ??= bearingOf(worldToBox(box, position)));
    const sectorsTo = (local: Vec3): number => (((bearingOf(local) - startRad) / (2 * Math.PI) + 2) % 1) * SECTORS;
    const unknown = new Int32Array(SECTORS);
    for (const local of frontier) {
      if (Math.abs(local[2] - levelM) <= (layerStep * grid.cellM) / 2) unknown[Math.floor(sectorsTo(local))]++;
    }
    const reachable = ring.filter((cell) => spotIn(lattice, clearance, cell));
    while (spiral.sector < SECTORS) {
      const sector = spiral.sector++;
      if (unknown[sector] < minFrontier) continue;
      const offCenter = (cell: number): number => Math.abs(sectorsTo(cellCenter(grid, cell)) - sector - 0.5);
      const cell = cheapest(reachable, offCenter);
      if (cell !== undefined && offCenter(cell) < 1.5) return cell;
    }
  }
  return undefined;
}
