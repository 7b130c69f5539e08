import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { builtInName, builtInSource } from '../scenarios/storage/locate.js';
import { InputError } from '../src/core/errors.js';
import { conditionsOf } from './condition.js';
import { carryOut, type RerunOptions } from './evaluate.js';
import { groupBy } from './entries.js';
import { MANIFEST_FILE } from './folder.js';
import { baseOf, codeChanges, configChanges, fingerprint, readManifest, type ManifestInput } from './manifest.js';
import type { MissionResult } from './mission-result.js';
import { manifestOf, planSweep } from './plan.js';
import { builtInPolicySource } from './policy-source.js';
import { fileIn } from './results-file.js';
import type { Results } from './results.js';
import { parseSeeds } from './seeds.js';
import { identityOfSweep } from './sweep-task.js';

/** What `rerun` returns. */
export interface RerunResult {
  /** The results of the new flights. */
  readonly results: Results;
  /** The missions whose results, timings aside, are not those of the manifest. */
  readonly different: readonly MissionResult[];
}

/**
 * Flies all of a finished evaluation again, and compares the results.
 *
 * @param manifestPath The evaluation's `manifest.json`, or its folder.
 * @param options Where to run and keep the new missions.
 * @returns The new results, and the missions that differ from the manifest.
 */
export async function rerun(manifestPath: string, options: RerunOptions = {}): Promise<RerunResult> {
  const file = fileIn(manifestPath, MANIFEST_FILE);
  const folder = dirname(file);
  const manifest = readManifest(file);
  const { fingerprints, profile, physics, vary, hangTimeoutS } = manifest;
  if (!fingerprints) throw new InputError(`${file}: this evaluation is unfinished. Repeat its command to resume it.`);
  const { policies, scenarios, seeds } = manifest;
  const total = policies.length * scenarios.length * conditionsOf(vary ?? {}).length * seeds.length;
  if (fingerprints.length !== total) {
    throw new InputError(`${file}: fingerprints: there are ${fingerprints.length} for ${total} missions. Restore it.`);
  }
  // Missions saved in that folder would be loaded and not flown, so the comparison would always pass.
  const outManifest = options.out === undefined ? undefined : join(options.out, MANIFEST_FILE);
  if (outManifest && existsSync(outManifest) && readManifest(outManifest).fingerprints) {
    throw new InputError(`${options.out} holds a finished evaluation. Choose another --out, or none.`);
  }

  function locate({ name, source, path }: ManifestInput, builtIn: (name: string) => string): string {
    if (source === null) throw new InputError(`${file}: "${name}" was not a file, so it cannot be rerun.`);
    if (path === undefined) return builtIn(builtInName(source));
    return existsSync(resolve(folder, path)) ? resolve(folder, path) : source;
  }
  const tasks = manifest.scenarios.flatMap((scenario) => baseOf(scenario) ?? []);
  const found = await planSweep({
    policies: groupBy(manifest.policies, ({ name }) => name).map((runs) => ({
      name: runs[0].name,
      runs: runs.map((run) => locate(run, builtInPolicySource)),
    })),
    scenarios: manifest.scenarios.map((scenario) => locate(scenario, builtInSource)),
    seeds: parseSeeds(manifest.seeds),
    profile: profile === 'mixed' ? undefined : profile,
    physics,
    vary,
    task: baseOf(manifest),
    tasks: tasks.length === manifest.scenarios.length ? tasks : undefined,
    hangTimeoutS,
  });
  // Scenarios that shared a name were named by their paths, as first typed. In 0.2.0 a changed task kept its name.
  const names = manifest.scenarios.map(({ name }) => name);
  const identities = found.scenarios.map(({ identity }) => identity);
  const asStored = { ...found, scenarios: found.scenarios.map((scenario, i) => ({ ...scenario, name: names[i] })) };
  const plan = found.tasks ? found : { ...asStored, identity: identityOfSweep(identities, names) };
  const now = manifestOf(asStored, folder);
  const changes = configChanges(manifest, now);
  if (changes.length > 0) throw new InputError(`${file}: ${changes.join('; ')} since. Restore it to rerun.`);
  for (const change of codeChanges(manifest, now)) options.onNotice?.(`Results may differ: ${change}.`);

  const results = await carryOut(plan, options);
  const differs = (mission: MissionResult, i: number): boolean =>
    fingerprint(vary ? mission : { ...mission, scenario: names[results.scenarios.indexOf(mission.scenario)] }) !==
    fingerprints[i];
  return { results, different: results.missions.filter(differs) };
}
