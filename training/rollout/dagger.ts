import type { ActorWithCodec } from '../../agents/learned/checkpoint.js';
import type { Observation } from '../../agents/learned/networks/network.js';
import type { Env } from '../../envs/env.js';
import type { ActorSource } from '../../envs/node/actor-policy.js';
import type { Rows } from '../../envs/node/index.js';
import { isRecord } from '../../envs/spaces/space.js';
import { Random } from '../../src/core/random.js';
import type { Example } from '../experience.js';
import { withoutAdvice } from './advice.js';
import { ActorTeam } from './team.js';

export type Teacher = Pick<ActorSource, 'config' | 'makeActor'>;

/**
 * Flies one episode in which the teacher labels every observation (DAgger: Ross et al., 2011). The teachers of a team
 * hear each other's messages in place of the students', over the same links, so a student is free to learn its own code.
 */
export function labelEpisode(
  env: Env<Observation>,
  pilot: ActorWithCodec,
  { config, makeActor }: Teacher,
  { seed, studentFlies, onStep }: { seed: number; studentFlies: boolean; onStep?: () => void },
): Example[] {
  const team = new ActorTeam(pilot, seed);
  const examples: Example[] = [];
  let { observations, infos } = env.reset({ seed });
  const teachers = Object.fromEntries(
    env.agents.map((name) => [name, makeActor(env.mission.briefing(name), new Random(seed, `teacher/${name}`))]),
  );
  const said = new Map<string | undefined, Float32Array>();

  while (!env.ended) {
    const actions: Record<string, unknown> = {};
    const onAir = new Map(said);
    for (const name of env.agents.filter((agent) => infos[agent].needsDecision)) {
      const decision = team.decide(name, withoutAdvice(observations[name]));
      const { features, mask } = (observations[name].messages ?? {}) as Partial<Rows>;
      features?.fill(0);
      decision.senders.forEach((sender, row) =>
        features?.set(onAir.get(sender) ?? [], (row * features.length) / (mask?.length ?? 1)),
      );

      const given = teachers[name](observations[name]);
      const speaks = isRecord(given) && 'message' in given;
      const what = "The teacher's action";
      const message = speaks ? config.messageSpace?.clip(config.messageSpace.parse(given.message, what)) : undefined;
      if (message) said.set(name, message);
      const action = pilot.codec.label(
        decision.input,
        config.modeSpace.parse(speaks ? given.action : given, what),
        message ?? null,
      );
      examples.push({ input: decision.input, action, link: decision.link });
      actions[name] = team.send(name, decision, studentFlies ? undefined : action);
    }
    ({ observations, infos } = env.step(actions as never));
    team.endStep();
    onStep?.();
  }
  return examples;
}
