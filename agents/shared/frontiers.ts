import { boundsOf, boxContains, boxCorners, type OrientedBox } from '../../src/core/box.js';
import { subtract } from '../../src/core/vector.js';
import { SOLID, SURVEYED } from '../../onboard/map/constants.js';
import type { NavigationGrid } from '../../onboard/map/navigation-grid.js';
import { cellCenter, cellsAround, isInterior } from '../../onboard/core/grid.js';

/** The nodes of the airspace that lie in a box and above the ground. */
export function nodesIn({ grid }: NavigationGrid, box: OrientedBox): Int32Array {
  const { min, max } = boundsOf(boxCorners(box));
  const reachM = Math.max(...subtract(max, min)) / 2;
  const inside = cellsAround(grid, box.center, reachM).filter((node) => {
    const center = cellCenter(grid, node);
    return center[2] > 0 && boxContains(box, center, grid.cellM / 2) && isInterior(grid, node, 2);
  });
  return Int32Array.from(inside);
}

/** Whether a node is unknown, and beside one that is known to be free. */
function isFrontier(airspace: NavigationGrid, node: number): boolean {
  const { grid } = airspace;
  if (airspace.flagsOf(node) & (SURVEYED | SOLID)) return false;
  const isFree = (step: number): boolean => (airspace.flagsOf(node + step) & (SURVEYED | SOLID)) === SURVEYED;
  const layer = grid.nx * grid.ny;
  return isFree(1) || isFree(-1) || isFree(grid.nx) || isFree(-grid.nx) || isFree(layer) || isFree(-layer);
}

/** Frontier detection: those of `nodes` that are unknown and border on known free space. */
export function frontierAmong(airspace: NavigationGrid, nodes: Int32Array): number[] {
  const frontier: number[] = [];
  for (let i = 0; i < nodes.length; i++) if (isFrontier(airspace, nodes[i])) frontier.push(nodes[i]);
  return frontier;
}
