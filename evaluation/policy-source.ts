import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { checkpointPolicy, policyFromCheckpoint, readCheckpointBytes } from '../agents/learned/policy.js';
import { builtInPolicy, POLICY_NAMES } from '../agents/registry.js';
import { TASK_NAMES, type TaskName } from '../envs/node/tasks.js';
import { suggest } from '../scenarios/files/index.js';
import { InputError } from '../src/core/errors.js';
import type { Policy } from '../src/protocol/policy.js';
import { contentHash, hashSchema } from '../jobs/blobs.js';
import type { JobContext } from '../jobs/job.js';
import { hashModule, importPolicy, moduleFiles } from './policy-module.js';

const CHECKPOINT_EXTENSION = '.safetensors';

/** How a job names a policy: never by path, and never as code. */
export const policyReferenceSchema = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('built-in'), name: z.string(), task: z.enum(TASK_NAMES).optional() }),
  z.object({ kind: z.literal('checkpoint'), hash: hashSchema }),
  z.object({ kind: z.literal('module'), hash: hashSchema }),
]);

export type PolicyReference = z.infer<typeof policyReferenceSchema>;

function kindOf(source: string): PolicyReference['kind'] {
  if ((POLICY_NAMES as readonly string[]).includes(source)) return 'built-in';
  if (!existsSync(source)) {
    const isPath = /[./\\]/.test(source);
    throw new InputError(
      isPath
        ? `policy: there is no file ${source}.`
        : `policy: "${source}" is not a built-in policy or a file. ${suggest(source, POLICY_NAMES)}`,
    );
  }
  if (source.endsWith(CHECKPOINT_EXTENSION) || statSync(source).isDirectory()) return 'checkpoint';
  if (/\.[cm]?[jt]s$/.test(source)) return 'module';
  throw new InputError(`policy: ${source} is neither a module (.js, .mjs, .ts) nor a checkpoint (.safetensors).`);
}

async function builtIn(name: string, task?: TaskName): Promise<Policy> {
  const policy = await builtInPolicy(name, task);
  if (!policy) throw new InputError(`"${name}" is not a built-in policy.`);
  return policy;
}

/**
 * Loads a policy, as `--policy` does.
 *
 * @param source A built-in name, or the path of a checkpoint, a training folder, or a JavaScript or TypeScript module.
 *   A module is run.
 * @param task A built-in agent, such as `reactive`, gets the observations of this task.
 * @returns The policy, ready for `runMission`.
 */
export async function loadPolicy(source: string, task?: TaskName): Promise<Policy> {
  const kind = kindOf(source);
  if (kind === 'checkpoint') return checkpointPolicy(source);
  return kind === 'module' ? importPolicy(source) : builtIn(source, task);
}

/** The user's files that a policy is made of. For a training folder, all its checkpoints. */
export function policyFiles(source: string): string[] {
  const kind = kindOf(source);
  if (kind !== 'checkpoint') return kind === 'module' ? moduleFiles(source) : [];
  if (!statSync(source).isDirectory()) return [source];
  return readdirSync(source).flatMap((name) => (name.endsWith(CHECKPOINT_EXTENSION) ? join(source, name) : []));
}

/** The reference to a policy, with the blob that a checkpoint's jobs read. It runs none of the user's code. */
export function resolvePolicy(source: string, task?: TaskName): { reference: PolicyReference; bytes?: Uint8Array } {
  const kind = kindOf(source);
  if (kind === 'built-in') return { reference: { kind, name: source, task } };
  if (kind === 'module') return { reference: { kind, hash: hashModule(source) } };
  const bytes = readCheckpointBytes(source);
  // A damaged checkpoint is bad input, to be refused now rather than to fail every mission.
  policyFromCheckpoint(bytes, source);
  return { reference: { kind, hash: contentHash(bytes) }, bytes };
}

const decodeCheckpoint = (bytes: Uint8Array): Policy => policyFromCheckpoint(bytes, 'checkpoint');
const loadedModules = new Map<string, Policy>();

/** Thrown for a module that was edited after its hash was taken. */
export class StaleModuleError extends InputError {}

/** The policy that a job refers to. */
export async function policyOf(reference: PolicyReference, context: JobContext): Promise<Policy> {
  if (reference.kind === 'built-in') return builtIn(reference.name, reference.task);
  if (reference.kind === 'checkpoint') return context.blob(reference.hash, decodeCheckpoint);
  let policy = loadedModules.get(reference.hash);
  if (!policy) {
    const path = context.modulePath(reference.hash);
    if (!existsSync(path) || hashModule(path) !== reference.hash) {
      throw new StaleModuleError(`${path} changed while it was in use. Restore it, and start again to resume.`);
    }
    loadedModules.set(reference.hash, (policy = await importPolicy(path)));
  }
  return policy;
}
