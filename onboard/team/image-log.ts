import type { Address } from '../../src/core/arena.js';
import type { Vec3 } from '../../src/core/vector.js';
import { OnboardPart } from '../core/onboard.js';
import { readViewGain, type ViewGain } from '../map/gain-estimator.js';
import type { WorldModel } from './world-model.js';

interface Calls {
  newImageLog(world: Address): Address;
  recordImage(log: Address): void;
  lookFrom(log: Address, ...camera: Vec3): Address;
}

/** Records which targets each image should have covered, and so the tries that were in vain: see `kernel/image-log.ts`. */
export class ImageLog extends OnboardPart<Calls> {
  constructor(world: WorldModel) {
    super(world.onboard, (calls) => calls.newImageLog(world.address));
  }

  /** Lists the targets in sight of a camera position. The images that follow are held against those. */
  lookFrom(camera: Vec3): ViewGain {
    return readViewGain(this.arena, this.calls.lookFrom(this.address, ...camera));
  }

  /** Takes this tick's image, if there is one. */
  record(): void {
    this.calls.recordImage(this.address);
  }
}
