// Our side of python/bench/peers.py. It flies one round for each line of standard input, which names a profile for a
// mission on mbs, or a task.
import { createInterface } from 'node:readline';
import { makeEnv, TASKS, TICK_S, type Env, type Profile, type TaskName } from '../../envs/index.js';
import { loadScenario } from '../../scenarios/storage/load.js';
import { officialScene } from './official.js';
import { sampledActor, timeEpisodes } from './step-rate.js';
import { cpuSecondsOf } from './timing.js';
import { recordVelocityFlight, VELOCITY_OPTIONS } from './velocity-flight.js';

const SEED = 0;
const WARM_UP_STEPS = 300;
const TASK_EPISODES = 40;

interface Round {
  readonly agentSteps: number;
  readonly agentSeconds: number;
  readonly cpuS: number;
  readonly flown: string;
}

const scene = process.argv[2] === 'official' ? await officialScene('mbs') : (await loadScenario('mbs')).scene(SEED);
let recorded: ReturnType<typeof recordVelocityFlight> | undefined;

async function flyMbs(profile: Profile): Promise<Round> {
  const flight = await (recorded ??= recordVelocityFlight(scene, SEED));
  const env = await makeEnv({ ...VELOCITY_OPTIONS, scenario: scene, profile });
  env.reset({ seed: SEED });
  for (const actions of flight.slice(0, WARM_UP_STEPS)) env.step(actions);
  let agentSteps = 0;
  const cpuS = cpuSecondsOf(() => {
    env.reset({ seed: SEED });
    for (const actions of flight) {
      agentSteps += env.agents.length;
      env.step(actions);
    }
  });
  const { timeS, crashes, scoreboard } = env.mission;
  const flown =
    `${scene.fleet.length} drones for ${timeS.toFixed(0)} s among ${scene.triangles.length / 9} triangles, ` +
    `Q ${scoreboard.q.toFixed(0)}, ${crashes.length} crashes`;
  return { agentSteps, agentSeconds: agentSteps * TICK_S, cpuS, flown };
}

async function flyTask(task: TaskName): Promise<Round> {
  const env: Env = await makeEnv({ task });
  const { agentSteps, cpuS } = timeEpisodes(env, sampledActor(env), TASK_EPISODES);
  return { agentSteps, agentSeconds: agentSteps * env.settings.stepS, cpuS, flown: `${TASK_EPISODES} episodes` };
}

for await (const name of createInterface(process.stdin)) {
  console.log(JSON.stringify(await (name in TASKS ? flyTask(name as TaskName) : flyMbs(name as Profile))));
}
