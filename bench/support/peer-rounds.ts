// Our side of python/bench/peers.py. It flies one mission for each line of standard input, which names a profile.
import { createInterface } from 'node:readline';
import { makeEnv, TICK_S, type Profile } from '../../envs/index.js';
import { loadScenario } from '../../scenarios/storage/load.js';
import { officialScene } from './official.js';
import { cpuSecondsOf } from './timing.js';
import { recordVelocityFlight, VELOCITY_OPTIONS } from './velocity-flight.js';

const SEED = 0;
const WARM_UP_STEPS = 300;

const scene = process.argv[2] === 'official' ? await officialScene('mbs') : (await loadScenario('mbs')).scene(SEED);
const flight = await recordVelocityFlight(scene, SEED);

for await (const profile of createInterface(process.stdin)) {
  const env = await makeEnv({ ...VELOCITY_OPTIONS, scenario: scene, profile: profile as Profile });
  env.reset({ seed: SEED });
  for (const actions of flight.slice(0, WARM_UP_STEPS)) env.step(actions);
  let droneSeconds = 0;
  const cpuS = cpuSecondsOf(() => {
    env.reset({ seed: SEED });
    for (const actions of flight) {
      droneSeconds += env.agents.length * TICK_S;
      env.step(actions);
    }
  });
  const { timeS, crashes, scoreboard } = env.mission;
  const flown =
    `${scene.fleet.length} drones for ${timeS.toFixed(0)} s among ${scene.triangles.length / 9} triangles, ` +
    `Q ${scoreboard.q.toFixed(0)}, ${crashes.length} crashes`;
  console.log(JSON.stringify({ droneSeconds, cpuS, flown }));
}
