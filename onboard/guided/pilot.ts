import type { Address } from '../../src/core/arena.js';
import type { FlightIntent } from '../../src/protocol/policy.js';
import { ClearanceChecker } from '../control/clearance.js';
import { hindranceOf } from '../control/hindrance.js';
import { OnboardPart } from '../core/onboard.js';
import type { WorldModel } from '../team/world-model.js';

/** The first fields of the kernel's `GuidedPilot`: five vectors, and a flag in 32-bit words. */
const VECTOR = { goal: 0, position: 1, wanted: 2, avoiding: 3, taken: 4 };
const TAKING_OFF = 20;

/** What a commercial drone does for its pilot: see `kernel/pilot.ts`. */
export class GuidedPilot extends OnboardPart<{ commandGuided(pilot: Address): void }> {
  private readonly checker: ClearanceChecker;

  constructor(world: WorldModel, address: Address) {
    super(world.onboard, () => address);
    this.checker = new ClearanceChecker(world.airspace);
  }

  /** Its goal, and what held back the last command. */
  get intent(): FlightIntent {
    const { arena, address } = this;
    const vector = (name: keyof typeof VECTOR): ReturnType<typeof arena.vector> => arena.vector(address, VECTOR[name]);
    if (arena.field(address, TAKING_OFF)) return { goal: vector('goal'), heldBy: 'take-off' };
    const heldBy = hindranceOf(this.checker, vector('position'), [
      vector('wanted'),
      vector('avoiding'),
      vector('taken'),
    ]);
    return { goal: vector('goal'), heldBy };
  }

  /** Writes this tick's command into the port. */
  command(): void {
    this.calls.commandGuided(this.address);
  }
}
