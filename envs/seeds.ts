import { seedAt, SEEDS } from '../scenarios/model/seeds.js';
import { InputError } from '../src/core/errors.js';
import type { Random } from '../src/core/random.js';
import { checkKeys } from './spaces/dict.js';
import { checkCount, isRecord } from './spaces/space.js';

const RESET_KEYS = ['seed', 'scenario', 'budgetS', 'physics', 'disturbances', 'randomize'];

export function checkResetOptions(options: unknown): void {
  if (!isRecord(options)) throw new InputError('reset() takes an object, such as { seed: 7 }.');
  checkKeys(options, RESET_KEYS, 'The argument of reset()');
}

export function checkSeed(seed: unknown): number {
  checkCount(seed as number, 0, 'seed');
  return seed as number;
}

/** Episodes that were given no seed never fall on a validation or test scene. */
export function drawTrainingSeed(random: Random): number {
  return seedAt(SEEDS.train, random.int(SEEDS.train.count));
}
