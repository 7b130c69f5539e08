// Checks an environment that has parts of your own, and prints what they give.
import { checkEnv, makeEnv } from 'caric-gym';
import options from './own-options.js';

const env = await makeEnv(options);
checkEnv(env, { steps: 20 });

// While they take off, the drones need no decision, and so no action.
env.reset({ seed: 7 });
const { observations, infos } = env.step({});
for (const agent of env.agents) console.log(agent, 'silence:', observations[agent].silence[0], infos[agent].terms);
