// What the files one folder up call. A vector comes as three numbers.
import { Pool } from '../../../src/core/kernel/lists';
import { floorOf, vec } from '../../../src/core/kernel/vector';
import { Port } from '../../../src/protocol/kernel/port';
import { Briefing } from '../../core/kernel/briefing';
import { GainEstimator, Prospect } from './gain-estimator';
import { Mapper } from './mapper';
import { SEEN } from '../constants';
import { NavigationGrid } from './navigation-grid';
import { Target, TargetTable } from './targets';
import { VoxelMap } from './voxel-map';

export function newBriefing(port: Port): Briefing {
  return new Briefing(port);
}

export function newMapper(briefing: Briefing): Mapper {
  return new Mapper(briefing);
}

export function updateMapper(mapper: Mapper): void {
  mapper.update();
}

/** A bit each for occupied, free and inspected. */
export function voxelAt(map: VoxelMap, x: f64, y: f64, z: f64): i32 {
  const address = map.occupied.addressAt(vec(x, y, z));
  return address < 0
    ? 0
    : map.occupied.bitAt(address) | (map.free.bitAt(address) << 1) | (map.inspected.bitAt(address) << 2);
}

export function firstOccupied(map: VoxelMap, x: f64, y: f64, z: f64, dx: f64, dy: f64, dz: f64, maxM: f64): i32 {
  const address = map.occupied.firstAlong(vec(x, y, z), vec(dx, dy, dz), maxM);
  return address < 0 ? -1 : indexOfAddress(map, address);
}

export function indexOfAddress(map: VoxelMap, address: i32): i32 {
  return map.grid.indexOf(map.occupied.cellOf(address));
}

export function isClose(airspace: NavigationGrid, x: f64, y: f64, z: f64): bool {
  return airspace.isClose(vec(x, y, z));
}

export function clearanceM(airspace: NavigationGrid, x: f64, y: f64, z: f64): f64 {
  return airspace.clearanceM(vec(x, y, z));
}

export function markSeen(airspace: NavigationGrid, node: i32): bool {
  const isNews = airspace.mark(node, SEEN);
  airspace.update();
  return isNews;
}

export function markOccupied(airspace: NavigationGrid, x: f64, y: f64, z: f64): void {
  airspace.addOccupied(floorOf(airspace.map.grid.inCells(vec(x, y, z))), 0);
  airspace.update();
}

export function pointsPerPatch(targets: TargetTable): f64 {
  return targets.pointsPerPatch;
}

export function valueOfTarget(targets: TargetTable, id: i32): f64 {
  return targets.all[id].remainder * targets.pointsOf(targets.all[id]);
}

export function valueOfBlock(targets: TargetTable, block: i32): f64 {
  return targets.blockValue(block);
}

/** Only for a block that has held a target. */
export function openTargetsOf(targets: TargetTable, block: i32): Target[] {
  return targets.byBlock[block]!.open; // eslint-disable-line @typescript-eslint/no-non-null-assertion
}

export function newProspects(): Pool<Prospect> {
  return new Pool<Prospect>();
}

export function viewFrom(
  estimator: GainEstimator,
  prospects: Pool<Prospect>,
  x: f64,
  y: f64,
  z: f64,
  rangeM: f64,
): void {
  estimator.viewFrom(vec(x, y, z), rangeM, prospects);
}

export function gainOnTarget(
  estimator: GainEstimator,
  prospects: Pool<Prospect>,
  id: i32,
  x: f64,
  y: f64,
  z: f64,
): f64 {
  prospects.clear();
  estimator.consider(estimator.targets.all[id], vec(x, y, z), prospects);
  return prospects.length > 0 ? prospects[0].gain : 0;
}
