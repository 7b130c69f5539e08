import { CONTROL_STEP_S } from '../../../protocol/constants';

/** Roll or pitch as a second-order system. Each step is the exact solution, so it is stable for any setting. */
export class TiltDynamics {
  angleRad: f64 = 0;
  rateRadPerS: f64 = 0;
  /** The time average of the angle over the last step. */
  meanRad: f64 = 0;
  private readonly stiffness: f64;
  private readonly friction: f64;
  /** The free motion of x″ = −ω²x − 2ζωx′ over one control step, as in exp(At) = c·I + s·(A + ζω·I). */
  private readonly c: f64;
  private readonly s: f64;

  constructor(frequencyRadPerS: f64, damping: f64) {
    this.stiffness = frequencyRadPerS * frequencyRadPerS;
    this.friction = 2 * damping * frequencyRadPerS;
    const decay = damping * frequencyRadPerS * CONTROL_STEP_S;
    const split = frequencyRadPerS * sqrt(abs(1 - damping * damping)) * CONTROL_STEP_S;
    const envelope = Math.exp(-decay);
    if (split < 1e-6) {
      this.c = envelope;
      this.s = envelope * CONTROL_STEP_S;
    } else if (damping < 1) {
      this.c = envelope * Math.cos(split);
      this.s = (envelope * Math.sin(split) * CONTROL_STEP_S) / split;
    } else {
      const slow = Math.exp(split - decay);
      const fast = Math.exp(-split - decay);
      this.c = (slow + fast) / 2;
      this.s = ((slow - fast) * CONTROL_STEP_S) / (2 * split);
    }
  }

  step(targetRad: f64): void {
    const stiffness = this.stiffness;
    const friction = this.friction;
    const rate = this.rateRadPerS;
    const error = this.angleRad - targetRad;
    const nextError = this.c * error + this.s * ((friction / 2) * error + rate);
    const nextRate = this.c * rate - this.s * (stiffness * error + (friction / 2) * rate);
    // Integrating the equation of motion over the step gives ∫x = −(Δx′ + 2ζω·Δx) / ω².
    this.meanRad = targetRad - (nextRate - rate + friction * (nextError - error)) / (stiffness * CONTROL_STEP_S);
    this.angleRad = targetRad + nextError;
    this.rateRadPerS = nextRate;
  }
}
