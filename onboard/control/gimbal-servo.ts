import type { Address } from '../../src/core/arena.js';
import type { Vec3 } from '../../src/core/vector.js';
import type { GimbalCommand } from '../../src/protocol/command.js';
import type { Percept } from '../../src/protocol/percept.js';
import { readGimbal, readOdometry } from '../../src/protocol/readings.js';
import { OnboardPart, type Onboard } from '../core/onboard.js';

/** The gimbal and yaw commands of one tick. */
export interface Aim {
  readonly gimbal: GimbalCommand;
  readonly yawRad: number;
  /** The camera is on the point and tracks it, so the next image should be sharp. */
  readonly steady: boolean;
}

interface Calls {
  newGimbalServo(briefing: Address): Address;
  predictAim(servo: Address): void;
  recordYaw(servo: Address, yawRad: number): void;
  aimAt(servo: Address, briefing: Address, ...point: Vec3): Address;
  trackPoint(servo: Address, ...point: Vec3): Address;
}

/** Points the camera with the body and the gimbal together, from the percept in the port: see `kernel/gimbal-servo.ts`. */
export class GimbalServo extends OnboardPart<Calls> {
  constructor(onboard: Onboard) {
    super(onboard, (calls) => calls.newGimbalServo(onboard.address));
  }

  /** Where the body and the gimbal will be when the next command takes effect. */
  predict(): Pick<Percept, 'odometry' | 'gimbal'> {
    const { arena, address } = this;
    this.calls.predictAim(address);
    return {
      odometry: readOdometry(arena, arena.field(address, 0)),
      gimbal: readGimbal(arena, arena.field(address, 1)),
    };
  }

  /** The command that holds the camera on a point, with an allowance for latency. Call it, or `recordYaw`, once a tick. */
  track(point: Vec3): Aim {
    return this.aim(this.calls.trackPoint(this.address, ...point));
  }

  /** As `track`, with no allowance, and without taking the command to be sent. */
  aimAt(point: Vec3): Aim {
    return this.aim(this.calls.aimAt(this.address, this.onboard.address, ...point));
  }

  recordYaw(yawRad: number): void {
    this.calls.recordYaw(this.address, yawRad);
  }

  private aim(address: Address): Aim {
    const [yawRad, pitchRateRadPerS, yawRateRadPerS] = this.arena.point(address);
    return {
      gimbal: { mode: 'rate', pitchRateRadPerS, yawRateRadPerS },
      yawRad,
      steady: this.arena.field(address, 6) !== 0,
    };
  }
}
