import type { Address } from '../../src/core/arena.js';
import type { OrientedBox } from '../../src/core/box.js';
import type { Vec3 } from '../../src/core/vector.js';
import type { NavigationGrid } from '../../onboard/map/navigation-grid.js';
import { SURVEYED } from '../../onboard/map/constants.js';
import { cellCenter, cellCount, cellOf } from '../../onboard/core/grid.js';
import { DEFAULT_RADIO } from '../../src/protocol/defaults.js';
import type { Briefing } from '../../src/protocol/policy.js';
import type { DroneSpec } from '../../src/protocol/specs.js';
import { block, explorer, photographer, sceneOf, type SceneParts } from './missions.js';

export const uprightBox = (center: Vec3, size: Vec3): OrientedBox => ({ center, size, axes: [[1, 0, 0], [0, 1, 0], [0, 0, 1]] }); // prettier-ignore

/** The briefing of the first drone. */
export function briefingOf(fleet: DroneSpec[], boxes: OrientedBox[]): Briefing {
  const station = { name: 'gcs', position: [0, 0, 0.08] as Vec3, antennaOffsetM: 0.1 };
  return {
    self: fleet[0].name,
    fleet,
    boxes,
    station,
    budgetS: 600,
    profile: 'fast',
    trigger: 'auto',
    radio: DEFAULT_RADIO,
  };
}

interface ChartCalls {
  markSeen(airspace: Address, node: number): number;
  markOccupied(airspace: Address, ...position: Vec3): void;
}

/**
 * Marks the airspace as known wherever `known` says so, and enters a voxel at each of `solids`. Returns the indices of
 * the voxels that were news.
 */
export function chart(airspace: NavigationGrid, solids: Vec3[] = [], known: (position: Vec3) => boolean = () => true) {
  const { arena, address, grid, map } = airspace;
  const calls = arena.exports as ChartCalls;
  for (let node = 0; node < cellCount(grid); node++) {
    if (!known(cellCenter(grid, node))) continue;
    calls.markSeen(address, node);
    arena.u8[airspace['nodes'] + node] |= SURVEYED;
  }
  return solids.flatMap((solid) => {
    const before = map.occupancyAt(solid);
    calls.markOccupied(address, ...solid);
    return before !== 'occupied' && map.occupancyAt(solid) === 'occupied' ? [cellOf(map.grid, solid)] : [];
  });
}

/** The centres of the voxels of a wall across x. */
export function wallVoxels(x: number, halfWidthM: number, heightM: number): Vec3[] {
  return Array.from({ length: 2 * halfWidthM * heightM }, (_, i) => [x + 0.5, Math.floor(i / heightM) - halfWidthM + 0.5, (i % heightM) + 0.5]); // prettier-ignore
}

/** A tower, 8 m square and 10 m high, with 16 points on each wall. The station sees one wall. */
export function towerScene(parts: Partial<SceneParts> = {}, boxes = [uprightBox([0, 0, 6], [30, 30, 12])]) {
  const points = [-3, -1, 1, 3].flatMap((across) =>
    [2, 4, 6, 8].flatMap((z) => [-1, 1].flatMap((side) => [[4 * side, across, z, side, 0, 0], [across, 4 * side, z, 0, side, 0]])),
  ); // prettier-ignore
  const fleet = [explorer('e', [-17, 0, 0.1]), photographer('p', [-17, 3, 0.1]), photographer('q', [-17, -3, 0.1])];
  const triangles = block([-4, -4, 0], [4, 4, 10]);
  return { ...sceneOf({ fleet, triangles, points, station: [-20, 0, 0.08], budgetS: 90, ...parts }), boxes };
}
