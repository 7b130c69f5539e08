import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { importWorkspace } from '../../dist/scenarios/index.js';
import { evaluate } from '../../dist/evaluation/index.js';

const BUILT_IN = ['mbs', 'hangar', 'crane', 'burj', 'sail'];
const GENERATED = 'mixed:small';
const WINNERS = ['kios', 'xxh', 'star'];
const LOSE_EXPLORER = fileURLToPath(new URL('./lose-explorer.js', import.meta.url));
/** Two explorers, so that one is left when one is lost. */
const STRESSED = 'mixed:small:explorers=2:photographers=2';
const ROUGH = {
  commandLatencyS: 0.15,
  windSpeedMps: 5,
  gustMps: 1.5,
  positionNoiseM: 0.05,
  velocityNoiseMps: 0.05,
  attitudeNoiseDeg: 0.3,
  lidarRangeNoiseM: 0.03,
};

export const officialScene = async (workspace, scene) => ({
  ...(await importWorkspace(workspace, { scene, skipMissingMeshes: true })).scene,
  name: `official ${scene}`,
});

/** The missions of an evaluation, under `gazebo` physics unless it names another. A failed one is an error. */
export async function flyEvaluation(options) {
  const { missions } = await evaluate({ physics: 'gazebo', ...options });
  const failed = missions.find(({ status }) => status === 'failed');
  if (failed) throw new Error(`${failed.policy} failed on ${failed.scenario}, seed ${failed.seed}: ${failed.error}`);
  return missions;
}

/** Flies the planners' missions. Each sweep has a folder in `out`, and resumes from it. */
export async function flyAll({ workspace, out, workers }) {
  const [mbs, crane] = [await officialScene(workspace, 'mbs'), await officialScene(workspace, 'crane')];
  const late = { ...mbs, rules: { ...mbs.rules, disturbances: { commandLatencyS: 0.2 } } };
  const stressed = (name, rules) => ({ version: 1, name, base: STRESSED, rules });
  const sweeps = {
    official: { policies: ['sweep', 'mappo', 'greedy'], scenarios: [mbs], seeds: '0-9' },
    varied: { policies: ['sweep'], scenarios: [GENERATED], seeds: '0-199' },
    late: { policies: ['sweep'], scenarios: [late], seeds: '0-9' },
    fixed: { policies: ['sweep', 'greedy'], scenarios: [crane, ...BUILT_IN], seeds: '0-2' },
    winners: { policies: WINNERS, scenarios: [mbs], seeds: '0-4' },
    generated: { policies: ['greedy'], scenarios: [GENERATED], seeds: '0-199' },
    ideal: { policies: ['sweep'], scenarios: [mbs], seeds: '0-9', physics: 'ideal' },
    intact: { policies: ['sweep', LOSE_EXPLORER], scenarios: [STRESSED], seeds: '0-9' },
    lossy: { policies: ['sweep'], scenarios: [stressed('lossy', { radio: { lossProbability: 0.3 } })], seeds: '0-9' },
    rough: { policies: ['sweep'], scenarios: [stressed('rough', { disturbances: ROUGH })], seeds: '0-9' },
  };
  const missions = {};
  for (const [name, sweep] of Object.entries(sweeps)) {
    const onProgress = ({ done, total }) => console.error(`${name}: ${done} of ${total}`);
    missions[name] = await flyEvaluation({ ...sweep, workers, out: join(out, name), onProgress });
  }
  return missions;
}
