import { InputError } from '../../src/core/errors.js';
import type { Mission } from '../../src/mission/mission.js';
import { checkNames } from '../node/agent-config.js';
import { resolvePart } from '../node/built-in.js';
import { checkNumbers, checkOneOf, shown } from '../spaces/space.js';
import { REWARDS, type RewardOption, type RewardTerm } from './terms.js';

export function resolveTerms(reward: RewardOption | readonly RewardOption[] = 'delivered'): RewardTerm[] {
  const terms = [reward].flat().map((option) => resolvePart(option, REWARDS, ['earned'], 'reward'));
  checkNames(terms, [], 'reward');
  for (const { name, weight = 1, credit = 'drone' } of terms) {
    if (!Number.isFinite(weight))
      throw new InputError(`reward: ${name}: weight must be a number, but is ${shown(weight)}.`);
    checkOneOf(credit, ['drone', 'team'], `reward: ${name}: credit`);
  }
  return terms;
}

/** Adds up what each drone earns under each term, over the ticks of a step. */
export class RewardAccumulator {
  private readonly memories: unknown[];
  /** For each term, for each drone. */
  private readonly sums: number[][];
  private readonly labels: string[];

  constructor(
    private readonly terms: readonly RewardTerm[],
    private readonly mission: Mission,
  ) {
    this.memories = terms.map((term) => term.start?.(mission));
    this.sums = terms.map(() => mission.fleet.map(() => 0));
    this.labels = terms.map(({ name }) => `What the reward "${name}" returns`);
  }

  beginStep(): void {
    for (const sums of this.sums) sums.fill(0);
  }

  afterTick(): void {
    this.terms.forEach((term, i) => {
      const sums = this.sums[i];
      const earned = term.earned(this.mission, this.memories[i]);
      checkNumbers(earned, sums.length, this.labels[i]);
      for (let drone = 0; drone < sums.length; drone++) sums[drone] += earned[drone];
    });
  }

  /** One drone's reward for this step, term by term. */
  termsOf(drone: number): Record<string, number> {
    const paid: Record<string, number> = {};
    this.terms.forEach(({ name, weight = 1, credit }, i) => {
      const sums = this.sums[i];
      // Adding zero turns −0 into 0.
      paid[name] = weight * (credit === 'team' ? sums.reduce((sum, part) => sum + part) : sums[drone]) + 0;
    });
    return paid;
  }
}
