import { clamp } from '../../core/kernel/scalar';
import { HAS_GIMBAL_ANGLES, HAS_GIMBAL_RATES } from '../../protocol/command-parts';
import { CONTROL_STEP_S } from '../../protocol/constants';
import { Controls } from '../../protocol/kernel/command';
import { GimbalState } from '../../protocol/kernel/percept';
import { CameraSpec } from '../../protocol/kernel/specs';

/** One joint of the gimbal, with limits on its angle and its rate. */
class GimbalAxis {
  angleRad: f64 = 0;
  rateRadPerS: f64 = 0;
  private targetRad: f64 = 0;
  private speedRadPerS: f64 = 0;

  constructor(
    private readonly maxAngleRad: f64,
    private readonly maxRateRadPerS: f64,
  ) {}

  aim(angleRad: f64): void {
    this.targetRad = clamp(angleRad, -this.maxAngleRad, this.maxAngleRad);
    this.speedRadPerS = this.maxRateRadPerS;
  }

  /** A rate command is an angle command for the end stop, at that speed. */
  turn(rateRadPerS: f64): void {
    this.targetRad = copysign(this.maxAngleRad, rateRadPerS);
    this.speedRadPerS = clamp(abs(rateRadPerS), 0, this.maxRateRadPerS);
  }

  step(): void {
    const neededRadPerS = (this.targetRad - this.angleRad) / CONTROL_STEP_S;
    const rate = clamp(neededRadPerS, -this.speedRadPerS, this.speedRadPerS);
    this.rateRadPerS = rate == 0 ? 0 : rate; // Never −0.
    this.angleRad = rate == neededRadPerS ? this.targetRad : this.angleRad + rate * CONTROL_STEP_S;
  }
}

/** A pitch and yaw gimbal. Commands beyond its travel or its rate are clamped. */
export class Gimbal {
  private readonly pitch: GimbalAxis;
  private readonly yaw: GimbalAxis;
  private byRate: bool = false;

  constructor(
    camera: CameraSpec,
    readonly state: GimbalState,
  ) {
    this.pitch = new GimbalAxis(camera.maxPitchRad, camera.maxRateRadPerS);
    this.yaw = new GimbalAxis(camera.maxYawRad, camera.maxRateRadPerS);
  }

  accept(controls: Controls): void {
    if (controls.has(HAS_GIMBAL_ANGLES)) {
      this.pitch.aim(controls.gimbalPitch);
      this.yaw.aim(controls.gimbalYaw);
    } else if (controls.has(HAS_GIMBAL_RATES) || this.byRate) {
      this.pitch.turn(controls.gimbalPitch);
      this.yaw.turn(controls.gimbalYaw);
    }
    this.byRate = controls.has(HAS_GIMBAL_RATES);
  }

  step(): void {
    this.pitch.step();
    this.yaw.step();
    this.state.set(this.pitch.angleRad, this.yaw.angleRad, this.pitch.rateRadPerS, this.yaw.rateRadPerS);
  }

  halt(): void {
    this.state.set(this.pitch.angleRad, this.yaw.angleRad, 0, 0);
  }
}
