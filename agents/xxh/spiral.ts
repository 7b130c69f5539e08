import type { Vec3 } from '../../src/core/vector.js';
import { cellCenter } from '../../onboard/map/grid.js';
import type { ClearanceChecker } from '../../onboard/navigation/clearance.js';
import { worldToBox } from '../shared/boxes.js';
import { frontierAmong, nodesIn } from '../shared/frontiers.js';
import { spotIn, type Lattice } from '../shared/lattice.js';
import { cheapest } from '../shared/pick.js';
import { flownLayers, ringOf } from './layers.js';
import type { XxhSettings } from './settings.js';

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
  { layerStep, minFrontier }: XxhSettings,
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
