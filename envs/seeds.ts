import { seedAt, SEEDS } from '../scenarios/seeds.js';
import type { Random } from '../src/core/random.js';
import { checkCount } from './spaces/space.js';

export function checkSeed(seed: unknown): number {
  checkCount(seed as number, 0, 'seed');
  return seed as number;
}

/** Episodes that were given no seed never fall on a validation or test scene. */
export function drawTrainingSeed(random: Random): number {
  return seedAt(SEEDS.train, random.int(SEEDS.train.count));
}
