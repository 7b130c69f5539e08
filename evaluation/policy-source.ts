import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { decodeActor, modulesSchema, readCheckpointBytes } from '../agents/learned/checkpoint.js';
import { learnedPolicy } from '../agents/learned/policy.js';
import { builtInPolicy, POLICY_NAMES } from '../agents/registry.js';
import { TASK_NAMES, type TaskName } from '../envs/node/tasks.js';
import { suggest } from '../files/index.js';
import { ambiguousName, BUILT_IN, builtInName } from '../scenarios/storage/locate.js';
import { InputError } from '../src/core/errors.js';
import type { Policy } from '../src/protocol/policy.js';
import { contentHash, hashSchema } from '../jobs/blobs.js';
import type { JobContext } from '../jobs/job.js';
import { hashModule, importPolicy, moduleFiles, unchangedModule } from './policy-module.js';
import { isPython } from './python/files.js';
import { actorOfJob, checkpointModules, hashModules, importUserCode } from './user-code.js';

const CHECKPOINT_EXTENSION = '.safetensors';

/** How a job names a policy: never by path, and never as code. */
export const policyReferenceSchema = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('built-in'), name: z.string(), task: z.enum(TASK_NAMES).optional() }),
  z.object({
    kind: z.literal('checkpoint'),
    hash: hashSchema,
    task: z.enum(TASK_NAMES).optional(),
    modules: modulesSchema,
  }),
  z.object({ kind: z.literal('module'), hash: hashSchema, task: z.enum(TASK_NAMES).optional() }),
]);

export type PolicyReference = z.infer<typeof policyReferenceSchema>;

/** A built-in agent, a checkpoint or a Python file is told which task it flies. */
export const onTask = (policy: PolicyReference, task?: TaskName): PolicyReference => ({ ...policy, task });

/** Any other folder, such as that of an evaluation's results, could not be flown. */
const holdsCheckpoint = (path: string): boolean =>
  existsSync(path) &&
  statSync(path).isDirectory() &&
  readdirSync(path).some((name) => name.endsWith(CHECKPOINT_EXTENSION));

/** The source that means a built-in policy in the working folder: its name, with the prefix if that is needed. */
export const builtInPolicySource = (name: string): string => (holdsCheckpoint(name) ? BUILT_IN + name : name);

function kindOf(source: string): PolicyReference['kind'] {
  if (POLICY_NAMES.includes(source) && holdsCheckpoint(source)) throw ambiguousName(source, 'policy', source);
  if (POLICY_NAMES.includes(builtInName(source))) return 'built-in';
  if (!existsSync(source)) {
    const isPath = /[./\\]/.test(source);
    throw new InputError(
      isPath
        ? `policy: there is no file ${source}.`
        : `policy: "${source}" is not a built-in policy or a file. ${suggest(builtInName(source), POLICY_NAMES)}`,
    );
  }
  if (source.endsWith(CHECKPOINT_EXTENSION) || statSync(source).isDirectory()) return 'checkpoint';
  if (/\.[cm]?[jt]s$/.test(source) || isPython(source)) return 'module';
  throw new InputError(`policy: ${source} is neither a module (.js, .mjs, .ts, .py) nor a checkpoint (.safetensors).`);
}

async function builtIn(name: string, task?: TaskName): Promise<Policy> {
  const policy = await builtInPolicy(name, task);
  if (!policy) throw new InputError(`"${name}" is not a built-in policy.`);
  return policy;
}

const modulePolicy = async (path: string, task?: TaskName): Promise<Policy> =>
  isPython(path) ? (await import('./python/policy.js')).pythonPolicy(path, task) : importPolicy(path);

/**
 * Loads a policy, as `--policy` does.
 *
 * @param source A built-in name, or the path of a checkpoint, a training folder, or a JavaScript, TypeScript or
 *   Python module. A module is run.
 * @param task A built-in agent, such as `reactive`, or a Python policy gets the observations of this task.
 * @returns The policy, ready for `runMission`.
 */
// eslint-disable-next-line @typescript-eslint/unified-signatures -- Else `sources.map(loadPolicy)` would not compile.
export function loadPolicy(source: string, task: TaskName | undefined): Promise<Policy>;
/** Loads a policy, as `--policy` does without a task. */
export function loadPolicy(source: string): Promise<Policy>;
export async function loadPolicy(source: string, given?: TaskName): Promise<Policy> {
  // `map` passes an index here.
  const task = typeof given === 'number' ? undefined : given;
  const kind = kindOf(source);
  if (kind !== 'checkpoint') return kind === 'module' ? modulePolicy(source, task) : builtIn(builtInName(source), task);
  const bytes = readCheckpointBytes(source);
  const code = await importUserCode(checkpointModules(bytes, source));
  return learnedPolicy(decodeActor(bytes, source, code), source, task);
}

/** The user's files that a policy is made of. For a training folder, all its checkpoints. */
export function policyFiles(source: string): string[] {
  const kind = kindOf(source);
  if (kind !== 'checkpoint') return kind === 'module' ? moduleFiles(source) : [];
  const modules = Object.values(checkpointModules(readCheckpointBytes(source), source)).flatMap(moduleFiles);
  if (!statSync(source).isDirectory()) return [source, ...modules];
  const names = readdirSync(source).filter((name) => name.endsWith(CHECKPOINT_EXTENSION));
  return [...names.map((name) => join(source, name)), ...modules];
}

/** A policy's reference, and what its jobs need. */
export interface ResolvedPolicy {
  readonly reference: PolicyReference;
  /** The blob of a checkpoint. */
  readonly bytes?: Uint8Array;
  /** The paths of its modules, by content hash. */
  readonly modules: Readonly<Record<string, string>>;
}

/** It runs none of the user's code. */
export function resolvePolicy(source: string, task?: TaskName): ResolvedPolicy {
  const kind = kindOf(source);
  if (kind === 'built-in') return { reference: { kind, name: builtInName(source), task }, modules: {} };
  if (kind === 'module') {
    const hash = hashModule(source);
    return { reference: { kind, hash }, modules: { [hash]: source } };
  }
  const bytes = readCheckpointBytes(source);
  const { hashes, paths } = hashModules(checkpointModules(bytes, source));
  // A damaged checkpoint is bad input, to be refused now rather than to fail every mission.
  if (Object.keys(paths).length === 0) decodeActor(bytes, source);
  return { reference: { kind, hash: contentHash(bytes), task, modules: hashes }, bytes, modules: paths };
}

/** The blobs that a job reads for its policy. */
export const policyBlobs = (policy: PolicyReference): string[] => (policy.kind === 'checkpoint' ? [policy.hash] : []);

/** The hashes of the modules that a job loads for its policy. */
export const policyModules = (policy: PolicyReference): string[] =>
  policy.kind === 'module' ? [policy.hash] : policy.kind === 'checkpoint' ? Object.values(policy.modules) : [];

const loadedModules = new Map<string, Policy>();

/** The policy that a job refers to. */
export async function policyOf(reference: PolicyReference, context: JobContext): Promise<Policy> {
  if (reference.kind === 'built-in') return builtIn(reference.name, reference.task);
  if (reference.kind === 'checkpoint') {
    return learnedPolicy(await actorOfJob(reference.hash, reference.modules, context), 'checkpoint', reference.task);
  }
  const { hash, task } = reference;
  const key = [hash, task].join();
  const policy = loadedModules.get(key) ?? (await modulePolicy(unchangedModule(hash, context), task));
  loadedModules.set(key, policy);
  return policy;
}
