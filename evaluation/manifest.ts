import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { z } from 'zod';
import type { TaskName } from '../envs/node/tasks.js';
import { taskIdentityShape } from '../envs/task-identity.js';
import { checkVersion, parseWith, readDocument } from '../files/index.js';
import { canonicalJson } from '../scenarios/model/hash.js';
import { builtInName } from '../scenarios/storage/locate.js';
import { pathFrom, resolveFrom } from '../files/paths.js';
import { InputError } from '../src/core/errors.js';
import { PHYSICS, PROFILES } from '../src/protocol/specs.js';
import { contentHash, hashSchema } from '../jobs/blobs.js';
import type { MissionResult } from './mission-result.js';

export const MANIFEST_VERSION = 1;

export const profileSchema = z.enum(PROFILES);

const inputSchema = z.strictObject({
  name: z.string(),
  /** As the user gave it. Null for a scenario or a policy that was an object in memory. */
  source: z.string().nullable(),
  /** For a file: its path from the manifest's folder, with `/` between the parts. */
  path: z.string().optional(),
  /** Of the content. Null for a built-in policy, which `codeHash` covers. */
  hash: z.string().nullable(),
  /** Of a scenario, as it was flown. */
  physics: z.enum(PHYSICS).optional(),
  /** Whether a policy had the observations and actions of every task. */
  heldToTask: z.boolean().optional(),
  // The task that a scenario stands for, in an evaluation of several.
  ...taskIdentityShape,
});

const manifestSchema = z.strictObject({
  version: z.literal(MANIFEST_VERSION),
  kind: z.literal('eval'),
  packageVersion: z.string(),
  codeHash: hashSchema,
  nodeVersion: z.string(),
  platform: z.string(),
  ...taskIdentityShape,
  /** `mixed` if each task has its own. */
  profile: z.enum([...PROFILES, 'mixed']),
  /** If it replaced that of every scenario. */
  physics: z.enum(PHYSICS).optional(),
  /** In a study, the values of each option or rule. Every scenario was flown under all their combinations. */
  vary: z.record(z.string(), z.array(z.unknown()).min(1)).optional(),
  hangTimeoutS: z.number().positive(),
  /** The training runs of one entry follow each other, under its name. */
  policies: z.array(inputSchema).min(1),
  scenarios: z.array(inputSchema.transform((input): ManifestInput => ({ physics: 'ideal', ...input }))).min(1),
  seeds: z.array(z.int().nonnegative()).min(1),
  /** The `fingerprint` of each mission, in the order of `results.json`. Null until the sweep is complete. */
  fingerprints: z.array(z.string()).nullable(),
  /** Likewise, the hash of each mission's stored actions, or null if it has none. */
  actionHashes: z.array(z.string().nullable()).optional(),
});

export type Manifest = z.infer<typeof manifestSchema>;
export type ManifestInput = z.infer<typeof inputSchema>;

export function readManifest(path: string): Manifest {
  const document = readDocument(path);
  checkVersion(document, MANIFEST_VERSION, path);
  parseWith(z.object({ kind: manifestSchema.shape.kind }), document, `${path} is not the manifest of an evaluation`);
  return parseWith(manifestSchema, document, path);
}

/** A short hash of all of a mission's result but its timings, and its physics and `heldToTask`, which the manifest has. */
export const fingerprint = (mission: MissionResult): string =>
  contentHash(canonicalJson({ ...mission, timings: null, physics: undefined, heldToTask: undefined })).slice(0, 16);

/** The task that was asked for, changed or not. 0.2.0, whose policies have no `heldToTask`, kept it in `task` either way. */
export const baseOf = ({ task, baseTask }: Manifest | ManifestInput): TaskName | undefined =>
  (task ?? baseTask) as TaskName | undefined;

/** Where an input of the manifest in `file` is now, as a command would take it. */
export function locateInput(
  file: string,
  { name, source, path }: ManifestInput,
  builtIn: (name: string) => string,
): string {
  if (source === null) throw new InputError(`${file}: "${name}" was not a file, so it cannot be rerun.`);
  if (path === undefined) return builtIn(builtInName(source));
  const moved = resolveFrom(dirname(file), path);
  return existsSync(moved) && moved !== resolve(source) ? pathFrom('.', moved) : source;
}

function inputChanges(what: string, before: readonly ManifestInput[], now: readonly ManifestInput[]): string[] {
  const names = (inputs: readonly ManifestInput[]): string => inputs.map(({ name }) => JSON.stringify(name)).join(', ');
  if (names(before) !== names(now)) return [`the ${what} list was ${names(before)}`];
  return now.flatMap(({ name, hash, physics }, i) => {
    const earlier = before[i].physics;
    if (physics !== earlier) return [`the ${what} "${name}" was flown under ${earlier} physics`];
    return hash === before[i].hash ? [] : [`the ${what} "${name}" has changed`];
  });
}

/** How the user's inputs differ from those of an earlier sweep, as phrases. Where files lie does not count. */
export function configChanges(before: Manifest, now: Manifest): string[] {
  return [
    ...inputChanges('policy', before.policies, now.policies),
    ...inputChanges('scenario', before.scenarios, now.scenarios),
    ...(baseOf(before) === baseOf(now) ? [] : [`the task was ${baseOf(before) ?? 'none'}`]),
    ...(JSON.stringify(before.vary) === JSON.stringify(now.vary) ? [] : ['the conditions differ']),
    ...(before.seeds.join() === now.seeds.join() ? [] : ['the seeds differ']),
    ...(before.profile === now.profile ? [] : [`the profile was ${before.profile}`]),
    ...(before.hangTimeoutS === now.hangTimeoutS ? [] : [`the hang timeout was ${before.hangTimeoutS} s`]),
  ];
}

/** The same for caric-gym itself. */
export function codeChanges(before: Manifest, now: Manifest): string[] {
  if (before.packageVersion !== now.packageVersion) return [`caric-gym was version ${before.packageVersion}`];
  return before.codeHash === now.codeHash ? [] : ["caric-gym's own code has changed"];
}
