import type { Address } from '../../src/core/arena.js';
import { clamp, radians, wrapAngle } from '../../src/core/scalar.js';
import type { Vec3 } from '../../src/core/vector.js';
import type { FlightCommand } from '../../src/protocol/command.js';
import type { Odometry } from '../../src/protocol/percept.js';
import { OnboardPart, type Onboard } from '../core/onboard.js';

interface Calls {
  newOuterLoop(briefing: Address): Address;
  predictMotion(loop: Address): void;
  commandVelocity(loop: Address, ...reference: Vec3): void;
}

/** Turns a velocity reference into set-points that the real drone can follow: see `kernel/outer-loop.ts`. */
export class OuterLoop extends OnboardPart<Calls> {
  constructor(onboard: Onboard) {
    super(onboard, (calls) => calls.newOuterLoop(onboard.address));
  }

  /** Call once a tick, when the port has the percept. Returns what the drone will have once it has obeyed all it was sent. */
  predict(): Pick<Odometry, 'position' | 'velocity'> {
    this.calls.predictMotion(this.address);
    return { position: this.arena.vector(this.address), velocity: this.arena.vector(this.address, 1) };
  }

  /** Call once a tick, with the velocity that the drone should have at the tick's end. */
  command(reference: Vec3): Pick<FlightCommand, 'velocity' | 'acceleration'> {
    this.calls.commandVelocity(this.address, ...reference);
    return { velocity: this.arena.vector(this.address, 2), acceleration: this.arena.vector(this.address, 3) };
  }

  /** The yaw target nearest to the wanted one that changes the yaw rate no faster than the rotors can. */
  limitYaw(wantedRad: number, { yawRad, angularVelocity }: Odometry): number {
    const { yawGainPerS, maxYawRateDegPerS } = this.onboard.spec.flight;
    const { yawRateStepRadPerS: step } = this.onboard.envelope;
    if (step === Infinity) return wantedRad;
    const maxRate = radians(maxYawRateDegPerS);
    const rate = clamp(yawGainPerS * wrapAngle(wantedRad - yawRad), -maxRate, maxRate);
    return wrapAngle(yawRad + clamp(rate, angularVelocity[2] - step, angularVelocity[2] + step) / yawGainPerS);
  }
}
