// Reaches into the kernel through the exports of onboard/kernel/probes.ts.
import { Onboard } from '../../onboard/core/onboard.js';
import { Mapper } from '../../onboard/map/mapper.js';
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
  const mapper = new Mapper(onboard);
  const { arena } = onboard;
  return { onboard, mapper, map: mapper.map, part: { arena, address: arena.field(mapper.address, 0) } };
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
