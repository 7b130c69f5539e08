import type { Address } from '../../src/core/arena.js';
import type { Vec3 } from '../../src/core/vector.js';
import { OnboardPart } from '../core/onboard.js';
import type { WorldModel } from './world-model.js';

export interface FrontierCell {
  readonly position: Vec3;
  /** In patches of surface that mapping there may reveal or open to the photographers. */
  readonly value: number;
}

interface Calls {
  newFrontierMap(world: Address): Address;
  observeFrontier(map: Address): void;
  discountFrontier(map: Address, ...place: [...position: Vec3, factor: number]): void;
  frontierCells(map: Address): Address;
  frontierValueAt(map: Address, ...position: Vec3): number;
}

/** The boundary between known and unknown space, by block, with the value of mapping each part: see `kernel/frontier.ts`. */
export class FrontierMap extends OnboardPart<Calls> {
  constructor(world: WorldModel) {
    super(world.onboard, (calls) => calls.newFrontierMap(world.address));
  }

  /** Call once a tick, after `WorldModel.update`. */
  observe(): void {
    this.calls.observeFrontier(this.address);
  }

  discount(position: Vec3, factor: number): void {
    this.calls.discountFrontier(this.address, ...position, factor);
  }

  current(): FrontierCell[] {
    const { arena } = this;
    const { start, length } = arena.list(this.calls.frontierCells(this.address));
    return Array.from({ length }, (_, i) => ({
      position: arena.vector(start, i),
      value: arena.f32[(start >> 2) + 4 * i + 3],
    }));
  }

  /** The patches that an explorer may expect from a visit to a place. */
  valueAt(position: Vec3): number {
    return this.calls.frontierValueAt(this.address, ...position);
  }
}
