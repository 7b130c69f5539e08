import type { Address } from '../../src/core/arena.js';
import type { Percept } from '../../src/protocol/percept.js';
import type { Briefing } from '../../src/protocol/policy.js';
import { Onboard } from '../core/onboard.js';
import { VoxelMap } from './voxel-map.js';

interface Calls {
  newMapper(briefing: Address): Address;
  updateMapper(mapper: Address): void;
}

/** Builds a drone's voxel map from its own scans and images and the keyframes that reach it. It sends nothing. */
export class Mapper {
  readonly map: VoxelMap;
  /** @internal */
  readonly address: Address;
  private readonly onboard: Onboard;

  constructor(briefing: Briefing);
  /** @internal */
  constructor(onboard: Onboard); // eslint-disable-line @typescript-eslint/unified-signatures
  constructor(source: Briefing | Onboard) {
    const { arena, address } = (this.onboard = source instanceof Onboard ? source : new Onboard(source));
    this.address = (arena.exports as Calls).newMapper(address);
    this.map = new VoxelMap(this.onboard, arena.field(this.address, 0));
  }

  /** Adds a tick's scan, keyframes and image to the map. Give it every percept. */
  update(percept: Percept): void {
    this.onboard.port.load(percept);
    (this.onboard.arena.exports as Calls).updateMapper(this.address);
  }
}
