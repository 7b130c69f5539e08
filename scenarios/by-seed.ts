import { InputError } from '../src/core/errors.js';
import type { Scene } from '../src/mission/scene.js';
import { quote } from './files/wording.js';
import type { Scenario } from './scenario.js';

/** A generator's `scene`. Policies are compared seed by seed, so the last scene is kept for the next call. */
export function sceneBySeed(draw: (seed: number) => Scene): Scenario['scene'] {
  let last: { seed: number; scene: Scene } | undefined;
  return (seed) => {
    if (!Number.isInteger(seed)) throw new InputError(`scene: the seed must be a whole number, not ${quote(seed)}.`);
    if (last?.seed !== seed) last = { seed, scene: draw(seed) };
    return last.scene;
  };
}
