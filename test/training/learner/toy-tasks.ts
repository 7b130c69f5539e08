// Small tasks whose best policy is known.
import type { ActorNetwork } from '../../../agents/learned/actor.js';
import type { Random } from '../../../src/core/random.js';
import type { Decision, Trajectory } from '../../../training/experience.js';

function decide(actor: ActorNetwork, input: Float32Array, criticInput: number[], random?: Random) {
  const { action, logProbability } = actor.policy()(input, random);
  return { input, criticInput: Float32Array.from(criticInput), action: Float32Array.from(action), logProbability };
}

/** Reward and duration. The masked job pays best. Of the others the largest reward is a trap: 2 a second is the best rate. */
const JOBS = [
  { reward: 6, durationS: 6, allowed: 1 },
  { reward: 4, durationS: 2, allowed: 1 },
  { reward: 1, durationS: 1, allowed: 1 },
  { reward: 9, durationS: 1, allowed: 0 },
];

/** An endless shift of jobs in shuffled order, cut off after eight. Only discounting by time finds the best rate. */
export const jobs = {
  shape: { actor: { kind: 'scorer', context: 1, candidates: 4, features: 2, hidden: 8 }, criticInputs: 1 },
  bestRate: 2,
  offer(random: Random) {
    const offered = random.shuffle([...JOBS]);
    const features = offered.flatMap(({ reward, durationS }) => [reward, durationS]);
    return { offered, input: Float32Array.from([0, ...features, ...offered.map(({ allowed }) => allowed)]) };
  },
  play(actor: ActorNetwork, random: Random, explore: boolean): Trajectory {
    const decisions = Array.from({ length: 8 }, (): Decision => {
      const { offered, input } = this.offer(random);
      const decision = decide(actor, input, [0], explore ? random : undefined);
      const { reward, durationS } = offered[decision.action[0]];
      return { ...decision, reward, durationS };
    });
    return { decisions, truncatedAt: Float32Array.of(0) };
  },
} as const;

/** Two moves along a line, and then a reward of minus the squared distance from zero. The optimum is 0. */
export const homing = {
  shape: { actor: { kind: 'gaussian', context: 2, actions: 1, hidden: [16] }, criticInputs: 2 },
  play(actor: ActorNetwork, random: Random, explore: boolean): Trajectory {
    let position = random.uniform(-2, 2);
    const decisions = [0, 1].map((move): Decision => {
      const decision = decide(actor, Float32Array.of(position, move), [position, move], explore ? random : undefined);
      position += decision.action[0];
      return { ...decision, reward: -move * position ** 2, durationS: 1 };
    });
    return { decisions, truncatedAt: null };
  },
} as const;
