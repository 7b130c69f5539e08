// Reaches into the kernel through the exports of onboard/kernel/probes.ts.
import { cellCenter, cellCount } from '../../onboard/core/grid.js';
import { Onboard } from '../../onboard/core/onboard.js';
import { SURVEYED } from '../../onboard/map/constants.js';
import { Mapper } from '../../onboard/map/mapper.js';
import type { NavigationGrid } from '../../onboard/map/navigation-grid.js';
import type { TargetTable } from '../../onboard/map/targets.js';
import { WorldModel } from '../../onboard/team/world-model.js';
import type { KernelObject } from '../../src/core/arena.js';
import type { Vec3 } from '../../src/core/vector.js';
import type { Percept, Scan } from '../../src/protocol/percept.js';
import type { Briefing } from '../../src/protocol/policy.js';

type Part = Pick<KernelObject<unknown>, 'arena' | 'address'>;

/** Calls an export with the part as its first argument. */
export const probe = ({ arena, address }: Part, name: string, ...numbers: number[]): number =>
  (arena.exports as Record<string, (...numbers: number[]) => number>)[name](address, ...numbers);

/** For an export that also reads the fields of an object. */
export const probeWith = (part: Part, name: string, fields: object, ...numbers: number[]) =>
  part.arena.build(fields, () => probe(part, name, ...numbers));

export const worldOf = (briefing: Briefing) => new WorldModel(new Onboard(briefing));

/** An empty map, and its handle for `probe`. */
export function blankMap(briefing: Briefing) {
  const onboard = new Onboard(briefing);
  const { map, address } = new Mapper(onboard);
  return { onboard, map, part: { arena: onboard.arena, address: onboard.arena.field(address, 0) } };
}

export type Rays = Pick<Scan, 'origin' | 'directions' | 'rangesM'>;
const WALK_BATCH = 128;

export const loadRays = ({ port }: Onboard, percept: Percept, rays: Rays) =>
  port.load({ ...percept, scan: rays as Scan });

/** The cell of each sample along the rays that are loaded. */
export function cellsAlong(onboard: Onboard, rays: Rays, maxM: number): number[] {
  const batches = Array.from({ length: Math.ceil(rays.rangesM.length / WALK_BATCH) }, (_, i) => i * WALK_BATCH);
  const { arena } = onboard;
  return batches.flatMap((first) => arena.briefly(() => [...arena.integers(probe(onboard, 'probeWalk', first, maxM))]));
}

/** Returns its id. */
export function addTarget(targets: TargetTable, kind: number, position: Vec3, normal: Vec3): number {
  probeWith(targets, 'probeTarget', { kind, position, normal });
  return targets.count - 1;
}

export const recordResult = (targets: TargetTable, id: number, score: number, tried: number, author = 0) =>
  probe(targets, 'probeResult', id, score, tried, author);

/** Marks the airspace as known wherever `known` says so, and enters a voxel at each of `solids`. */
export function chart(airspace: NavigationGrid, solids: Vec3[] = [], known: (position: Vec3) => boolean = () => true) {
  for (let node = 0; node < cellCount(airspace.grid); node++) {
    if (!known(cellCenter(airspace.grid, node))) continue;
    probe(airspace, 'markSeen', node);
    probe(airspace, 'probeFlag', node, SURVEYED);
  }
  for (const solid of solids) probe(airspace, 'markOccupied', ...solid);
}
