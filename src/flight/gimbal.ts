import { clamp, radians } from '../core/scalar.js';
import type { GimbalCommand } from '../protocol/command.js';
import type { GimbalState } from '../protocol/percept.js';
import type { CameraSpec } from '../protocol/specs.js';
import { CONTROL_STEP_S } from './timing.js';

/** One joint of the gimbal, with limits on its angle and its rate. */
export class GimbalAxis {
  angleRad = 0;
  rateRadPerS = 0;
  private targetRad = 0;
  private speedRadPerS = 0;

  constructor(
    private readonly maxAngleRad: number,
    private readonly maxRateRadPerS: number,
  ) {}

  aim(angleRad: number): void {
    this.targetRad = clamp(angleRad, -this.maxAngleRad, this.maxAngleRad);
    this.speedRadPerS = this.maxRateRadPerS;
  }

  /** A rate command is an angle command for the end stop, at that speed. */
  turn(rateRadPerS: number): void {
    this.targetRad = Math.sign(rateRadPerS) * this.maxAngleRad;
    this.speedRadPerS = Math.min(Math.abs(rateRadPerS), this.maxRateRadPerS);
  }

  step(): void {
    const neededRadPerS = (this.targetRad - this.angleRad) / CONTROL_STEP_S;
    this.rateRadPerS = clamp(neededRadPerS, -this.speedRadPerS, this.speedRadPerS) + 0; // Never −0.
    const arrives = this.rateRadPerS === neededRadPerS;
    this.angleRad = arrives ? this.targetRad : this.angleRad + this.rateRadPerS * CONTROL_STEP_S;
  }
}

/** A pitch and yaw gimbal. Commands beyond its travel or its rate are clamped. */
export class Gimbal {
  readonly pitch: GimbalAxis;
  readonly yaw: GimbalAxis;
  private byRate = false;

  constructor(camera: CameraSpec) {
    const maxRateRadPerS = radians(camera.maxGimbalRateDegPerS);
    this.pitch = new GimbalAxis(radians(camera.maxGimbalPitchDeg), maxRateRadPerS);
    this.yaw = new GimbalAxis(radians(camera.maxGimbalYawDeg), maxRateRadPerS);
  }

  accept(command: GimbalCommand | undefined): void {
    if (command?.mode === 'angle') {
      this.pitch.aim(command.pitchRad);
      this.yaw.aim(command.yawRad);
    } else if (command || this.byRate) {
      this.pitch.turn(command?.pitchRateRadPerS ?? 0);
      this.yaw.turn(command?.yawRateRadPerS ?? 0);
    }
    this.byRate = command?.mode === 'rate';
  }

  step(): void {
    this.pitch.step();
    this.yaw.step();
  }

  state(): GimbalState {
    return {
      pitchRad: this.pitch.angleRad,
      yawRad: this.yaw.angleRad,
      pitchRateRadPerS: this.pitch.rateRadPerS,
      yawRateRadPerS: this.yaw.rateRadPerS,
    };
  }
}
