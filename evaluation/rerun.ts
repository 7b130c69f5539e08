import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { TaskName } from '../envs/node/tasks.js';
import { readBytes } from '../files/read.js';
import { builtInSource } from '../scenarios/storage/locate.js';
import { InputError } from '../src/core/errors.js';
import { audit } from './audit.js';
import { conditionsOf } from './condition.js';
import { carryOut, type RerunOptions } from './evaluate.js';
import { groupBy } from './entries.js';
import { actionsFile } from './file-names.js';
import { MANIFEST_FILE } from './folder.js';
import {
  baseOf,
  codeChanges,
  configChanges,
  fingerprint,
  locateInput,
  readManifest,
  type Manifest,
} from './manifest.js';
import type { MissionResult } from './mission-result.js';
import { manifestOf, planSweep, type AnyPolicy, type StoredPolicy } from './plan.js';
import { builtInPolicySource } from './policy-source.js';
import { isPython } from './python/files.js';
import { fileIn } from './results-file.js';
import type { Results } from './results.js';
import { parseSeeds } from './seeds.js';
import { identityOfSweep } from './sweep-task.js';

/** What `rerun` returns. */
export interface RerunResult {
  /** The results of the new flights. */
  readonly results: Results;
  /** The missions whose results, timings aside, are not those of the manifest, or whose files have been changed. */
  readonly different: readonly MissionResult[];
  /** The files beside the manifest that have been changed since, such as `results.json`. */
  readonly alteredFiles: readonly string[];
  /** The policies for which their stored actions were flown. That proves their flights, and not what they looked at. */
  readonly fromActions: readonly string[];
}

/**
 * For each policy of a manifest, its stored actions if it is not at hand. A Python file never is: what it does depends
 * on an environment that no manifest describes.
 */
function storedPolicies(file: string, manifest: Manifest, tasks: readonly TaskName[]): (StoredPolicy | undefined)[] {
  const { policies, actionHashes } = manifest;
  return policies.map((input, place) => {
    const { name, source, path, hash } = input;
    const isAtHand =
      source !== null && !isPython(source) && (path === undefined || existsSync(locateInput(file, input, String)));
    if (isAtHand || !actionHashes?.every((stored, i) => stored !== null || i % policies.length !== place))
      return undefined;
    const actionsOf = (index: number): Uint8Array => readBytes(join(dirname(file), actionsFile(index)));
    return { name, hash, heldTo: tasks, isActor: true, actionsOf };
  });
}

/**
 * Flies all of a finished evaluation again, and compares the results. For a policy that is not at hand, it flies the
 * stored actions.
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

  const tasks = manifest.scenarios.flatMap((scenario) => baseOf(scenario) ?? []);
  const task = baseOf(manifest);
  const stored = storedPolicies(file, manifest, task ? [task] : tasks);
  const atHand = await planSweep({
    policies: groupBy(
      policies.filter((_, i) => !stored[i]),
      ({ name }) => name,
    ).map((runs) => ({
      name: runs[0].name,
      runs: runs.map((run) => locateInput(file, run, builtInPolicySource)),
    })),
    scenarios: manifest.scenarios.map((scenario) => locateInput(file, scenario, builtInSource)),
    seeds: parseSeeds(manifest.seeds),
    profile: profile === 'mixed' ? undefined : profile,
    physics,
    vary,
    task,
    tasks: tasks.length === manifest.scenarios.length ? tasks : undefined,
    hangTimeoutS,
  });
  const loaded = [...atHand.policies];
  const found = {
    ...atHand,
    policies: stored.flatMap((policy): AnyPolicy[] => (policy ? [policy] : loaded.splice(0, 1))),
  };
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
  const asNamed = (mission: MissionResult): MissionResult =>
    vary ? mission : { ...mission, scenario: names[results.scenarios.indexOf(mission.scenario)] };
  const isConfirmed = results.missions.map((mission, i) => fingerprint(asNamed(mission)) === fingerprints[i]);
  const alterations = audit(folder, manifest, results, isConfirmed);
  const altered = new Set(alterations.flatMap(({ missions }) => missions));
  return {
    results,
    different: results.missions.filter((_, i) => !isConfirmed[i] || altered.has(i)),
    alteredFiles: alterations.map((alteration) => alteration.file),
    fromActions: [...new Set(stored.flatMap((policy) => policy?.name ?? []))],
  };
}
