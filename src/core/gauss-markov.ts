import type { Random } from './random.js';
import type { Vec3 } from './vector.js';

/** A first-order Gauss–Markov process on three independent axes: zero-mean noise that is correlated in time. */
export class GaussMarkovNoise {
  value: Vec3;
  private readonly kept: number;

  /** `deviations` are the standard deviation on each axis. A correlation time of zero gives white noise. */
  constructor(
    private readonly deviations: Vec3,
    correlationS: number,
    stepS: number,
    private readonly random: Random,
  ) {
    this.kept = Math.exp(-stepS / correlationS);
    this.value = [deviations[0] * random.normal(), deviations[1] * random.normal(), deviations[2] * random.normal()];
  }

  step(): Vec3 {
    const { kept, value, deviations, random } = this;
    const fresh = Math.sqrt(1 - kept * kept);
    const next = (axis: number): number => kept * value[axis] + fresh * deviations[axis] * random.normal();
    return (this.value = [next(0), next(1), next(2)]);
  }
}
