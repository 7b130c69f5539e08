// The cost of one simulated second through step(), on the official mbs, on one core.
import { makeEnv, type Env, type Profile } from '../envs/index.js';
import { recordOf } from '../src/core/record.js';
import type { Vec3 } from '../src/core/vector.js';
import { geometryOf } from '../src/geometry/geometry.js';
import type { Scene } from '../src/mission/scene.js';
import { firstChoice } from './support/first-choice.js';
import { officialScene, stockRaySeconds } from './support/official.js';
import { profileParts } from './support/profile.js';
import { placesNear } from './support/scans.js';
import { cpuSecondsOf } from './support/timing.js';
import { recordVelocityFlight, VELOCITY_OPTIONS, type VelocityActions } from './support/velocity-flight.js';

const SEED = 0;
const WARM_UP_S = 100;
const FLEET_BUDGET_S = 120;

interface EpisodeCase {
  readonly env: Pick<Env, 'mission'>;
  /** A whole episode, its reset included. */
  fly(afterStep?: () => void): void;
}

async function velocityCase(
  scenario: Scene,
  profile: Profile,
  flight: readonly VelocityActions[],
): Promise<EpisodeCase> {
  const env = await makeEnv({ ...VELOCITY_OPTIONS, scenario, profile });
  return {
    env,
    fly(afterStep) {
      env.reset({ seed: SEED });
      for (const actions of flight) {
        if (env.ended) return;
        env.step(actions);
        afterStep?.();
      }
    },
  };
}

/** The default observations, and a step for each decision, as in training. It takes the first candidate. */
async function decisionCase(scenario: Scene): Promise<EpisodeCase> {
  const env = await makeEnv({ scenario, profile: 'fast', action: 'viewpoint', skipToDecision: true });
  return {
    env,
    fly(afterStep) {
      let { observations } = env.reset({ seed: SEED });
      while (!env.ended) {
        ({ observations } = env.step(recordOf(env.agents, (agent) => firstChoice(observations[agent]))));
        afterStep?.();
      }
    },
  };
}

/** The same flight, with all observations of the velocity case at 10 Hz besides. */
async function viewpointCase(scenario: Scene): Promise<EpisodeCase> {
  const observation = [...VELOCITY_OPTIONS.observation, 'candidates'] as const;
  const env = await makeEnv({ scenario, profile: 'fast', action: 'viewpoint', observation });
  return {
    env,
    fly(afterStep) {
      let { observations } = env.reset({ seed: SEED });
      while (!env.ended) {
        const actions = recordOf(env.agents, (agent) => ({
          action: firstChoice(observations[agent]),
          message: env.actionSpace(agent).sample().message,
        }));
        ({ observations } = env.step(actions));
        afterStep?.();
      }
    },
  };
}

const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Flies, and returns the CPU time and the place of each drone in each second. */
function timeFlight({ env, fly }: EpisodeCase): { cpuS: number; places: Vec3[] } {
  const places: Vec3[] = [];
  const cpuS = cpuSecondsOf(() =>
    fly(() => {
      const { timeS, drones } = env.mission;
      if (timeS >= places.length / drones.length) for (const { position } of drones) places.push(position);
    }),
  );
  return { cpuS, places };
}

function describeFlight({ env }: EpisodeCase, places: readonly Vec3[]): string {
  const gapsM = places.map((place) => geometryOf(env.mission.scene.triangles).distanceToSurface(place, Infinity));
  const { timeS, drones, crashes, scoreboard } = env.mission;
  const speedMps = drones.reduce((sum, drone) => sum + drone.distanceM, 0) / drones.length / timeS;
  return (
    `${timeS.toFixed(0)} s at ${speedMps.toFixed(1)} m/s, a median of ${median(gapsM).toFixed(1)} m from the structure, ` +
    `Q ${scoreboard.q.toFixed(0)}, ${crashes.length} crashes`
  );
}

/**
 * Each flight gets a copy of the points, and so no cached blockers: those of the same flight would fit too well. The
 * profile of a case comes first, and with a short flight before it warms the code, for the later cases too.
 */
async function report(
  title: string,
  scene: Scene,
  make: (scene: Scene) => Promise<EpisodeCase>,
  { profiled = false } = {},
): Promise<void> {
  const fresh = (budgetS = scene.budgetS): Promise<EpisodeCase> =>
    make({ ...scene, budgetS, points: { ...scene.points } });
  if (profiled) (await fresh(WARM_UP_S)).fly();
  const parts = profiled ? await profileParts((await fresh()).fly) : [];
  const timed = await fresh();
  const raySecondsBefore = await stockRaySeconds();
  const { cpuS, places } = timeFlight(timed);
  const costS = cpuS / timed.env.mission.timeS;
  const rays = (2 * costS) / (raySecondsBefore + (await stockRaySeconds()));
  console.log(`${title}: ${rays.toFixed(0)} stock rays, ${(1 / costS).toFixed(0)} times real time`);
  console.log(`  ${describeFlight(timed, places)}`);
  for (const [part, share] of parts) console.log(`  ${(100 * share).toFixed(0).padStart(3)}%  ${part}`);
}

export async function run(): Promise<void> {
  const scene = await officialScene('mbs');
  console.log(`The cost of one simulated second, with ${VELOCITY_OPTIONS.observation.join(', ')} at 10 Hz.\n`);
  const flight = await recordVelocityFlight(scene, SEED);
  await report('velocity, standard', scene, (each) => velocityCase(each, 'standard', flight), { profiled: true });
  await report('velocity, fast', scene, (each) => velocityCase(each, 'fast', flight), { profiled: true });
  await report('viewpoint, the same and candidates, fast', scene, viewpointCase, { profiled: true });
  await report('viewpoint, default observations, skipToDecision, fast', scene, decisionCase, { profiled: true });

  console.log('\nFleets of two explorers to three photographers, which start in the air.\n');
  for (const drones of [5, 16, 32]) {
    const crowded = { ...withFleet(scene, drones), budgetS: FLEET_BUDGET_S };
    const actions = await recordVelocityFlight(crowded, SEED);
    await report(`${drones} drones, velocity, fast`, crowded, (each) => velocityCase(each, 'fast', actions));
    await report(`${drones} drones, viewpoint, skipToDecision, fast`, crowded, decisionCase);
  }
}

/** The scene's fleet, repeated as need be, in the air near the structure. */
export function withFleet(scene: Scene, drones: number): Scene {
  const fleet = placesNear(scene.triangles, drones).map((start, i) => ({
    ...scene.fleet[i % scene.fleet.length],
    name: `drone${i}`,
    start,
  }));
  return { ...scene, fleet };
}
