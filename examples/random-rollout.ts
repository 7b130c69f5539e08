// Flies one episode with random choices of viewpoint.
import { makeEnv } from 'caric-gym';

const env = await makeEnv({ scenario: 'mixed:tiny', profile: 'fast', action: 'viewpoint', reward: 'delivered' });

let { observations } = env.reset({ seed: 7 });
let teamReturn = 0;
while (env.agents.length > 0) {
  const actions = env.agents.map((agent) => [agent, env.actionSpace(agent).sample(observations[agent].action_mask)]);
  const step = env.step(Object.fromEntries(actions));
  for (const reward of Object.values(step.rewards)) teamReturn += reward;
  observations = step.observations;
}

console.log(`The rewards add up to ${teamReturn.toFixed(1)}, and Q is ${env.mission.scoreboard.q.toFixed(1)}.`);
