import { CONTROL_STEP_S } from '../timing.js';

/** The free motion of x″ = −ω²x − 2ζωx′ over one control step, as the pair (c, s) of exp(At) = c·I + s·(A + ζω·I). */
function freeResponse(frequencyRadPerS: number, damping: number): [c: number, s: number] {
  const decay = damping * frequencyRadPerS * CONTROL_STEP_S;
  const split = frequencyRadPerS * Math.sqrt(Math.abs(1 - damping * damping)) * CONTROL_STEP_S;
  const envelope = Math.exp(-decay);
  if (split < 1e-6) return [envelope, envelope * CONTROL_STEP_S];
  if (damping < 1) return [envelope * Math.cos(split), (envelope * Math.sin(split) * CONTROL_STEP_S) / split];
  const slow = Math.exp(split - decay);
  const fast = Math.exp(-split - decay);
  return [(slow + fast) / 2, ((slow - fast) * CONTROL_STEP_S) / (2 * split)];
}

/** Roll or pitch as a second-order system. Each step is the exact solution, so it is stable for any setting. */
export class TiltDynamics {
  angleRad = 0;
  rateRadPerS = 0;
  /** The time average of the angle over the last step. */
  meanRad = 0;
  private readonly stiffness: number;
  private readonly friction: number;
  private readonly c: number;
  private readonly s: number;

  constructor(frequencyRadPerS: number, damping: number) {
    this.stiffness = frequencyRadPerS * frequencyRadPerS;
    this.friction = 2 * damping * frequencyRadPerS;
    const [c, s] = freeResponse(frequencyRadPerS, damping);
    this.c = c;
    this.s = s;
  }

  step(targetRad: number): void {
    const { stiffness, friction, c, s, rateRadPerS: rate } = this;
    const error = this.angleRad - targetRad;
    const nextError = c * error + s * ((friction / 2) * error + rate);
    const nextRate = c * rate - s * (stiffness * error + (friction / 2) * rate);
    // Integrating the equation of motion over the step gives ∫x = −(Δx′ + 2ζω·Δx) / ω².
    this.meanRad = targetRad - (nextRate - rate + friction * (nextError - error)) / (stiffness * CONTROL_STEP_S);
    this.angleRad = targetRad + nextError;
    this.rateRadPerS = nextRate;
  }
}
