import { GaussMarkovNoise } from '../core/gauss-markov.js';
import { Random } from '../core/random.js';
import { radians } from '../core/scalar.js';
import { add, ZERO, type Vec3 } from '../core/vector.js';
import type { Disturbances } from '../protocol/specs.js';
import { CONTROL_STEP_S } from './timing.js';

/** Near the ground, vertical gusts are about half as strong as horizontal ones. */
const VERTICAL_GUST_SHARE = 0.5;

/** The air at one drone: a mean wind that the whole fleet shares, and gusts of its own. */
export class Wind {
  private readonly meanMps: Vec3;
  private readonly gusts: GaussMarkovNoise | null;

  constructor({ windSpeedMps, windTowardsDeg, gustMps, gustTimeS }: Disturbances, seed: number, drone: string) {
    this.meanMps = ZERO;
    if (windSpeedMps > 0) {
      const towardsRad = radians(windTowardsDeg ?? new Random(seed, 'wind').uniform(-180, 180));
      this.meanMps = [windSpeedMps * Math.cos(towardsRad), windSpeedMps * Math.sin(towardsRad), 0];
    }
    const deviations: Vec3 = [gustMps, gustMps, VERTICAL_GUST_SHARE * gustMps];
    this.gusts =
      gustMps > 0
        ? new GaussMarkovNoise(deviations, gustTimeS, CONTROL_STEP_S, new Random(seed, `gusts/${drone}`))
        : null;
  }

  /** The wind of the next control step. */
  step(): Vec3 {
    return this.gusts ? add(this.meanMps, this.gusts.step()) : this.meanMps;
  }
}
