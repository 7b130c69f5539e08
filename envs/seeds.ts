import { randomInt } from 'node:crypto';
import { seedAt, SEEDS } from '../scenarios/model/seeds.js';
import { InputError } from '../src/core/errors.js';
import type { Random } from '../src/core/random.js';
import { checkKeys } from './spaces/dict.js';
import { checkCount, isRecord } from './spaces/space.js';

const RESET_KEYS = ['seed', 'scenario', 'budgetS', 'physics', 'disturbances', 'radio', 'randomize'];

export function checkResetOptions(options: unknown): void {
  if (!isRecord(options)) throw new InputError('reset() takes an object, such as { seed: 7 }.');
  checkKeys(options, RESET_KEYS, 'The argument of reset()');
}

/** Above 2^53, neighboring whole numbers are one float, and would be one episode. */
export function checkSeed(seed: unknown): number {
  checkCount(seed as number, 0, 'seed', Number.MAX_SAFE_INTEGER);
  return seed as number;
}

/** A training seed from the system's entropy, for an environment that was never given one. */
export const entropySeed = (): number => seedAt(SEEDS.train, randomInt(SEEDS.train.count));

/** Episodes that were given no seed never fall on a validation or test scene. */
export function drawTrainingSeed(random: Random): number {
  return seedAt(SEEDS.train, random.int(SEEDS.train.count));
}
