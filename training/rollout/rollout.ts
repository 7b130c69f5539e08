import type { ActorWithCodec } from '../../agents/learned/checkpoint.js';
import { Random } from '../../src/core/random.js';
import type { Decision, Trajectory } from '../experience.js';
import { criticInputs, type CriticView } from './critic-input.js';
import { ActorTeam, type TeamEnv } from './team.js';

/** How a mission is recorded for PPO. */
export interface RolloutSettings extends CriticView {
  readonly horizonS: number;
  /** The weight of the other drones' rewards in each drone's own. */
  readonly teamShare: number;
}

type OpenDecision = { -readonly [Key in keyof Decision]: Decision[Key] };

/**
 * Flies one episode, and returns a trajectory for each agent. With `exploration` the drones sample their actions.
 * Without it they take the likeliest, as the checkpoint's policy does, and nothing is recorded.
 */
export function rollOut(
  env: TeamEnv,
  pilot: ActorWithCodec,
  seed: number,
  exploration: RolloutSettings | null,
  onStep?: () => void,
): Trajectory[] {
  const { network } = pilot.codec;
  const team = new ActorTeam(pilot, env);
  const random = exploration ? new Random(seed, 'exploration') : undefined;
  let { observations, infos } = env.reset({ seed });
  const fleet = env.mission.fleet.map(({ name }) => name);
  const trajectories = Object.fromEntries(
    env.possibleAgents.map((name) => [
      name,
      { decisions: [] as OpenDecision[], truncatedAt: null as Float32Array | null },
    ]),
  );

  while (!env.ended) {
    const actions: Record<string, unknown> = {};
    const valued = exploration && criticInputs(network, env, exploration);
    const asked = env.agents.filter((agent) => infos[agent].needsDecision);
    for (const decision of team.decide(asked, observations, random)) {
      const { name, input, link, sampled } = decision;
      actions[name] = team.send(decision);
      // With only one allowed action the policy gradient is zero, so the step's time and reward go to the decision
      // before it.
      if (!valued || (!sampled.mean && sampled.logits?.filter(Number.isFinite).length === 1)) continue;
      trajectories[name].decisions.push({
        input,
        action: Float32Array.from(sampled.action),
        link,
        logProbability: sampled.logProbability,
        criticInput: valued(fleet.indexOf(name), input, sampled.features),
        reward: 0,
        durationS: 0,
      });
    }
    const step = env.step(actions as never);
    ({ observations, infos } = step);
    onStep?.();
    if (!exploration) continue;
    const total = Object.values(step.rewards).reduce((sum, reward) => sum + reward, 0);
    for (const [name, own] of Object.entries(step.rewards)) {
      const open = trajectories[name].decisions.at(-1);
      if (!open) continue;
      const reward = own + exploration.teamShare * (total - own);
      // A step's reward is taken to come at its middle.
      const { elapsedS } = infos[name];
      open.reward += reward * Math.exp(-(open.durationS + elapsedS / 2) / exploration.horizonS);
      open.durationS += elapsedS;
      if (!step.truncations[name]) continue;
      const [{ input, sampled }] = team.peek([name], observations);
      const finalInput = criticInputs(network, env, exploration);
      trajectories[name].truncatedAt = finalInput(fleet.indexOf(name), input, sampled.features);
    }
  }
  return exploration ? Object.values(trajectories) : [];
}
