import type { Pilot } from '../../agents/learned/checkpoint.js';
import type { Observation } from '../../agents/learned/codec.js';
import { allowedCandidates } from '../../agents/learned/networks.js';
import type { Env } from '../../envs/env.js';
import { Random } from '../../src/core/random.js';
import type { Decision, Trajectory } from '../experience.js';
import { criticInput } from './critic-input.js';

/** How a mission is recorded for PPO. */
export interface RolloutSettings {
  /** Whether the critic sees `state()`. */
  readonly central: boolean;
  readonly horizonS: number;
  /** The weight of the other drones' rewards in each drone's own. */
  readonly teamShare: number;
}

type OpenDecision = { -readonly [Key in keyof Decision]: Decision[Key] };

/**
 * Flies one episode, and returns a trajectory for each drone. With `exploration` the drones sample their actions.
 * Without it they take the likeliest, as the checkpoint's policy does, and nothing is recorded.
 */
export function rollOut(
  env: Env<Observation>,
  { actor, codec }: Pilot,
  seed: number,
  exploration: RolloutSettings | null,
  onStep?: () => void,
): Trajectory[] {
  const { shape } = actor;
  const random = exploration ? new Random(seed, 'exploration') : undefined;
  let { observations, infos } = env.reset({ seed });
  const trajectories = env.possibleAgents.map(() => ({
    decisions: [] as OpenDecision[],
    truncatedAt: null as Float32Array | null,
  }));
  const valued = (input: Float32Array, drone: number): Float32Array =>
    criticInput(shape, input, exploration?.central ? env.state() : null, drone);

  while (!env.ended) {
    const actions: Record<string, unknown> = {};
    for (const name of env.agents.filter((agent) => infos[agent].needsDecision)) {
      const input = codec.encode(observations[name]);
      const { action, logProbability } = actor.act(input, random);
      actions[name] = codec.decode(action);
      // A forced move teaches nothing. Its time and reward go to the decision before it.
      if (!exploration || (shape.kind === 'scorer' && allowedCandidates(shape, input).length < 2)) continue;
      const drone = env.possibleAgents.indexOf(name);
      const taken = { input, action: Float32Array.from(action), logProbability };
      trajectories[drone].decisions.push({ ...taken, criticInput: valued(input, drone), reward: 0, durationS: 0 });
    }
    const step = env.step(actions as never);
    ({ observations, infos } = step);
    onStep?.();
    if (!exploration) continue;
    const total = Object.values(step.rewards).reduce((sum, reward) => sum + reward, 0);
    for (const [name, own] of Object.entries(step.rewards)) {
      const drone = env.possibleAgents.indexOf(name);
      const open = trajectories[drone].decisions.at(-1);
      if (!open) continue;
      const reward = own + exploration.teamShare * (total - own);
      // A step's reward is taken to come at its middle.
      const { elapsedS } = infos[name];
      open.reward += reward * Math.exp(-(open.durationS + elapsedS / 2) / exploration.horizonS);
      open.durationS += elapsedS;
      if (step.truncations[name]) trajectories[drone].truncatedAt = valued(codec.encode(observations[name]), drone);
    }
  }
  return exploration ? trajectories : [];
}
