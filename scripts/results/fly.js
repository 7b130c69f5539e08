import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { importWorkspace } from '../../dist/scenarios/index.js';
import { evaluate } from '../../dist/training/eval/index.js';

const BUILT_IN = ['mbs', 'hangar', 'crane', 'burj', 'sail'];
const GENERATED = 'mixed:small';
const WINNERS = ['kios', 'xxh', 'star'];
const LOSE_EXPLORER = fileURLToPath(new URL('./lose-explorer.js', import.meta.url));
/** Two explorers, so that one is left when one is lost. */
const STRESSED = 'mixed:small:explorers=2:photographers=2';

/** Flies every mission of the results page. Each sweep has a folder in `out`, and resumes from it. */
export async function flyAll({ workspace, out, workers }) {
  const official = async (scene) => ({
    ...(await importWorkspace(workspace, { scene, skipMissingMeshes: true })).scene,
    name: `official ${scene}`,
  });
  const [mbs, crane] = [await official('mbs'), await official('crane')];
  const lossy = { version: 1, name: 'lossy', base: STRESSED, rules: { radio: { lossProbability: 0.3 } } };
  const sweeps = {
    official: { policies: ['sweep', 'greedy'], scenarios: [mbs, crane], seeds: '0-9' },
    generated: { policies: ['sweep', 'greedy', ...WINNERS], scenarios: [GENERATED], seeds: '0-29' },
    varied: { policies: ['sweep'], scenarios: [GENERATED], seeds: '30-99' },
    intact: { policies: ['sweep', LOSE_EXPLORER], scenarios: [STRESSED], seeds: '0-9' },
    lossy: { policies: ['sweep'], scenarios: [lossy], seeds: '0-9' },
    winners: { policies: WINNERS, scenarios: [mbs, crane, ...BUILT_IN], seeds: '0-4' },
    builtIn: { policies: ['sweep', 'greedy'], scenarios: BUILT_IN, seeds: '0-4' },
    full: { policies: ['sweep'], scenarios: [mbs], seeds: '0-2', profile: 'full' },
  };
  const missions = {};
  for (const [name, sweep] of Object.entries(sweeps)) {
    const onProgress = ({ done, total }) => console.error(`${name}: ${done} of ${total}`);
    missions[name] = (await evaluate({ ...sweep, workers, out: join(out, name), onProgress })).missions;
  }
  return missions;
}
