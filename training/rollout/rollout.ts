import type { ActorWithCodec } from '../../agents/learned/checkpoint.js';
import type { Observation } from '../../agents/learned/codec.js';
import { allowedCandidates, type ActorShape } from '../../agents/learned/networks.js';
import type { Env } from '../../envs/env.js';
import { VIEWPOINT } from '../../envs/node/index.js';
import { STATE_HEAD_SIZE, STATE_ROW_SIZE, STATE_SUMMARY_SIZE } from '../../envs/state.js';
import { Random } from '../../src/core/random.js';
import type { Decision, Trajectory } from '../experience.js';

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
  { actor, codec }: ActorWithCodec,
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
      // With only one allowed action the policy gradient is zero, so the step's time and reward go to the decision
      // before it.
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

const ownSize = (shape: ActorShape): number => shape.context + (shape.kind === 'scorer' ? 2 * shape.features : 0);

export function criticInputSize(shape: ActorShape, central: boolean): number {
  return ownSize(shape) + (central ? STATE_SUMMARY_SIZE + 2 * STATE_ROW_SIZE : 0);
}

/**
 * Only the critic may see the global state: centralised training with decentralised execution (CTDE), as in MAPPO.
 *
 * What the critic sees of one drone, in a size that does not depend on the fleet: the actor's context, and the first
 * and the mean of its candidates. With `state` come the state's summary, the drone's own row and the mean of all rows.
 * The state's regions are left out: they let a critic tell its few scenes apart, and it then predicts new ones worse.
 */
export function criticInput(
  shape: ActorShape,
  input: Float32Array,
  state: Float32Array | null,
  drone: number,
): Float32Array {
  const parts = [input.subarray(0, shape.context)];
  if (shape.kind === 'scorer') {
    const rows = allowedCandidates(shape, input)
      .filter(({ index }) => index >= VIEWPOINT.FIRST_CANDIDATE)
      .map(({ offset }) => input.subarray(offset, offset + shape.features));
    parts.push(meanOf(rows.slice(0, 1), shape.features), meanOf(rows, shape.features));
  }
  if (state) {
    const rows = [];
    for (let at = STATE_HEAD_SIZE; at < state.length; at += STATE_ROW_SIZE) {
      rows.push(state.subarray(at, at + STATE_ROW_SIZE));
    }
    parts.push(state.subarray(0, STATE_SUMMARY_SIZE), rows[drone], meanOf(rows, STATE_ROW_SIZE));
  }
  const joined = new Float32Array(criticInputSize(shape, state !== null));
  parts.reduce((offset, part) => (joined.set(part, offset), offset + part.length), 0);
  return joined;
}

function meanOf(rows: readonly Float32Array[], width: number): Float32Array {
  const mean = new Float32Array(width);
  for (const row of rows) for (let i = 0; i < width; i++) mean[i] += row[i] / rows.length;
  return mean;
}
