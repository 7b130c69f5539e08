import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../src/core/errors.js';
import { recordOf } from '../src/core/record.js';
import type { ByAgent, Env, StepResult } from './env.js';
import { MASK_KEY } from './node/agent-config.js';
import { checkKeys } from './spaces/dict.js';
import { Dict, type Space } from './spaces/index.js';
import { checkCount, isRecord } from './spaces/space.js';

/** How `checkEnv` flies. */
export interface CheckEnvOptions {
  /** The most steps of each rollout. Default 100. */
  readonly steps?: number;
  readonly seed?: number;
  /** Turn this off if a policy flies other drones and keeps its state in closures. Default true. */
  readonly snapshots?: boolean;
}

function demand(holds: boolean, fault: string): void {
  if (!holds) throw new InputError(`checkEnv: ${fault}`);
}

function demandRefusal(call: () => unknown, what: string): void {
  let refused = false;
  try {
    call();
  } catch {
    refused = true;
  }
  demand(refused, `step() accepts ${what}.`);
}

/** The path of the first part of a value that lies outside its space. */
function pathOutside(space: Space, value: unknown): string {
  const parts: [string, Space][] = space instanceof Dict && isRecord(value) ? Object.entries(space.spaces) : [];
  const outside = parts.find(([key, part]) => !part.contains((value as ByAgent<unknown>)[key]));
  return outside ? `.${outside[0]}${pathOutside(outside[1], (value as ByAgent<unknown>)[outside[0]])}` : '';
}

function checkObservations(env: Env, observations: ByAgent<unknown>): void {
  for (const [agent, observation] of Object.entries(observations)) {
    const space = env.observationSpace(agent);
    if (space.contains(observation)) continue;
    demand(false, `observation${pathOutside(space, observation)} of "${agent}" is not in its space.`);
  }
  demand(env.stateSpace.contains(env.state()), 'state() is not in its space.');
}

function checkStep(env: Env, before: readonly string[], step: StepResult<unknown>): void {
  for (const [field, record] of Object.entries(step)) {
    demand(
      isDeepStrictEqual(Object.keys(record), [...before]),
      `${field} must have an entry for each agent, and no other.`,
    );
  }
  for (const agent of before) {
    demand(Number.isFinite(step.rewards[agent]), `the reward of "${agent}" is not a finite number.`);
    const ended = step.terminations[agent] || step.truncations[agent];
    demand(ended !== env.agents.includes(agent), `agents disagrees with the termination or truncation of "${agent}".`);
  }
  checkObservations(env, step.observations);
}

/** Takes sampled actions, and returns the results. */
function rollOut(env: Env, first: ByAgent<unknown>, count: number): StepResult<unknown>[] {
  const results: StepResult<unknown>[] = [];
  const copies: unknown[] = [];
  while (results.length < count && !env.ended) {
    const before = [...env.agents];
    const observations = (results.at(-1)?.observations ?? first) as ByAgent<{ [MASK_KEY]?: Uint8Array }>;
    const step = env.step(recordOf(before, (agent) => env.actionSpace(agent).sample(observations[agent][MASK_KEY])));
    checkStep(env, before, step);
    results.push(step);
    copies.push(structuredClone(step));
  }
  demand(isDeepStrictEqual(results, copies), 'a result changed after step() returned it. Return new arrays each time.');
  return results;
}

/**
 * Flies sampled actions and throws at the first broken promise of `Env`: spaces, seeding, ownership of results, refusal
 * of bad actions, and snapshots. Run it on an environment with builders, modes or rewards of your own.
 */
export function checkEnv<Observation, Action>(typed: Env<Observation, Action>, options: CheckEnvOptions = {}): void {
  const env = typed as Env;
  checkKeys(options, ['steps', 'seed', 'snapshots'], 'The second argument of checkEnv()');
  const { steps = 100, seed = 0, snapshots = true } = options;
  checkCount(steps, 1, 'checkEnv: steps');
  env.reset({ seed });
  // A normaliser learns across episodes, so both runs have to start from the same statistics.
  const origin = snapshots ? env.snapshot() : undefined;
  const begin = (): ByAgent<unknown> => {
    if (origin) env.restore(origin);
    const { observations } = env.reset({ seed });
    demand(isDeepStrictEqual([...env.agents], [...env.possibleAgents]), 'reset() must bring back every agent.');
    checkObservations(env, observations);
    return observations;
  };

  const first = begin();
  const expected = rollOut(env, first, steps);
  const again = begin();
  demandRefusal(() => env.step({ 'no such agent': 0 }), 'an unknown agent');
  if (env.agents.length > 0) demandRefusal(() => env.step(recordOf(env.agents, () => NaN)), 'NaN as an action');
  const head = rollOut(env, again, Math.ceil(expected.length / 2));
  const middle = snapshots ? env.snapshot() : undefined;
  const tail = rollOut(env, head[head.length - 1].observations, expected.length - head.length);
  demand(
    isDeepStrictEqual([again, ...head, ...tail], [first, ...expected]),
    'the same seed and actions gave other results. Keep all state in memory, and draw no unseeded numbers.',
  );
  if (env.ended) demandRefusal(() => env.step({}), 'a call after the end');
  if (!middle) return;
  demand(
    isDeepStrictEqual(rollOut(env, env.restore(middle), tail.length), tail),
    'a restored snapshot went on differently. Keep all state in memory.',
  );
}
