import type { Scenario } from '../../scenarios/model/scenario.js';
import { SEEDS } from '../../scenarios/model/seeds.js';

const isHeldOut = (seed: number): boolean =>
  [SEEDS.test, SEEDS.validation].some(({ first, count }) => seed >= first && seed < first + count);

/** The first of the seeds whose scene is for tests or validation. A fixed scenario has no such scene. */
export function heldOutSeed({ generated }: Pick<Scenario, 'generated'>, seeds: Iterable<number>): number | undefined {
  return generated ? [...seeds].find(isHeldOut) : undefined;
}
