// Flies sampled actions with the TypeScript library alone, and prints everything that went in and came out.
import { makeEnv, makeVectorEnv, flatten } from 'caric-gym';
import { loadPolicy } from 'caric-gym/eval';

const { options, seed, steps, count } = JSON.parse(process.argv[2]);
if (options.policy) options.policy = await loadPolicy(options.policy);

async function flyOne() {
  const env = await makeEnv(options);
  const log = [env.reset({ seed })];
  while (!env.ended && log.length <= steps) {
    const { observations } = log.at(-1);
    const sample = (agent) => [agent, env.actionSpace(agent).sample(observations[agent].action_mask)];
    const actions = Object.fromEntries(env.agents.map(sample));
    log.push({ actions, ...env.step(actions), agents: env.agents, state: env.state() });
  }
  const flat = flatten(env.observationSpace(), log[0].observations[env.possibleAgents[0]]);
  return { log, flat, image: env.renderRgb({ width: 48, height: 32, azimuthDeg: 10 }).data };
}

async function flyMany() {
  const vector = await makeVectorEnv(options, { count, state: true });
  const log = [await vector.reset({ seed })];
  while (log.length <= steps) {
    const actions = vector.sampleActions();
    log.push({ actions, ...(await vector.step(actions)) });
  }
  return { log };
}

const flown = await (count ? flyMany() : flyOne());
console.log(JSON.stringify(flown, (_, value) => (ArrayBuffer.isView(value) ? [...value] : value)));
