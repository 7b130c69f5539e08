import { basename, dirname, join } from 'node:path';
import type { TaskName } from '../../envs/node/tasks.js';
import { readBytes } from '../../files/read.js';
import { builtInSource } from '../../scenarios/storage/locate.js';
import { InputError } from '../../src/core/errors.js';
import type { Policy } from '../../src/protocol/policy.js';
import type { Physics, Profile } from '../../src/protocol/specs.js';
import { conditionsOf, type Condition } from '../condition.js';
import { MANIFEST_FILE } from '../folder.js';
import { baseOf, locateInput, readManifest } from '../manifest.js';
import { PACKAGE_VERSION } from '../../src/core/package.js';
import { decodeActions, hashActions, storedPolicy } from './log.js';

/** All that `run` needs to fly one mission of an evaluation again. */
export interface StoredMission {
  readonly task: TaskName;
  readonly scenario: string;
  readonly seed: number;
  readonly profile?: Profile;
  readonly physics?: Physics;
  readonly condition?: Condition;
  readonly policy: Policy;
  /** The files that it was read from. */
  readonly files: string[];
  /** Why the flight may not be the one that was scored. */
  readonly warnings: string[];
}

/** `path` is a file in the `actions` folder of an evaluation, whose manifest says which mission its number stands for. */
export function readStoredMission(path: string): StoredMission {
  const stored = decodeActions(readBytes(path), path);
  const file = join(dirname(path), '..', MANIFEST_FILE);
  const manifest = readManifest(file);
  const { policies, scenarios, seeds, vary, profile, physics, packageVersion } = manifest;
  const conditions = conditionsOf(vary ?? {});
  const index = Number(/^\d+/.exec(basename(path)));
  const flight = Math.floor(index / policies.length);
  const setting = Math.floor(flight / seeds.length);
  const scenario = scenarios[Math.floor(setting / conditions.length)];
  const task = scenario && (baseOf(scenario) ?? baseOf(manifest));
  if (!task || !/^\d+\./.test(basename(path)))
    throw new InputError(`${path} is no mission of ${file}. Keep the name and the place that eval gave it.`);
  const hash = manifest.actionHashes?.[index];
  return {
    task,
    scenario: locateInput(file, scenario, builtInSource),
    seed: seeds[flight % seeds.length],
    profile: profile === 'mixed' ? undefined : profile,
    physics,
    condition: conditions[setting % conditions.length],
    policy: storedPolicy(policies[index % policies.length].name, stored, task),
    files: [path, file],
    warnings: [
      ...(hash && hash !== hashActions(stored) ? [`${path} has changed since the evaluation.`] : []),
      ...(packageVersion === PACKAGE_VERSION
        ? []
        : [`The flight may differ: caric-gym was version ${packageVersion}.`]),
    ],
  };
}
