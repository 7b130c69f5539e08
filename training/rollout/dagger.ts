import type { ActorWithCodec } from '../../agents/learned/checkpoint.js';
import type { ActorSource } from '../../envs/node/actor-policy.js';
import type { Rows } from '../../envs/node/index.js';
import { isRecord } from '../../envs/spaces/space.js';
import { Random } from '../../src/core/random.js';
import type { Example } from '../experience.js';
import { withoutAdvice } from './advice.js';
import { ActorTeam, type TeamEnv } from './team.js';

export type Teacher = Pick<ActorSource, 'config' | 'makeActor'>;

/**
 * Flies one episode in which the teacher labels every observation (DAgger: Ross et al., 2011). The teachers of a team
 * hear each other's messages in place of the students', over the same links, so a student is free to learn its own code.
 */
export function labelEpisode(
  env: TeamEnv,
  pilot: ActorWithCodec,
  { config, makeActor }: Teacher,
  { seed, studentFlies, onStep }: { seed: number; studentFlies: boolean; onStep?: () => void },
): Example[] {
  const team = new ActorTeam(pilot, env);
  const examples: Example[] = [];
  let { observations, infos } = env.reset({ seed });
  const teachers = Object.fromEntries(
    env.agents.map((name) => [name, makeActor(env.mission.briefing(name), new Random(seed, `teacher/${name}`))]),
  );
  /** What the teacher said in place of each of the students' decisions. */
  const said: (Float32Array | undefined)[] = [];

  while (!env.ended) {
    const actions: Record<string, unknown> = {};
    const asked = env.agents.filter((agent) => infos[agent].needsDecision);
    const seen = Object.fromEntries(asked.map((name) => [name, withoutAdvice(observations[name])]));
    for (const decision of team.decide(asked, seen)) {
      const { name } = decision;
      const { features, mask } = (observations[name].messages ?? {}) as Partial<Rows>;
      features?.fill(0);
      decision.senders.forEach((sender, row) =>
        features?.set(said[sender] ?? [], (row * features.length) / (mask?.length ?? 1)),
      );

      const given = teachers[name](observations[name]);
      const speaks = isRecord(given) && 'message' in given;
      const what = "The teacher's action";
      const message = speaks ? config.messageSpace?.clip(config.messageSpace.parse(given.message, what)) : undefined;
      said[decision.index] = message;
      const action = pilot.codec.label(
        decision.input,
        config.modeSpace.parse(speaks ? given.action : given, what),
        message ?? null,
      );
      examples.push({ input: decision.input, action, link: decision.link });
      actions[name] = team.send(decision, studentFlies ? undefined : action);
    }
    ({ observations, infos } = env.step(actions as never));
    onStep?.();
  }
  return examples;
}
