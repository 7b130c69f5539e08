// The actions of one mission. With them, anyone can fly it again without its policy.
import { gunzipSync, gzipSync } from 'node:zlib';
import { z } from 'zod';
import { actorPolicy, actorSourceOf } from '../../envs/node/actor-policy.js';
import type { TaskName } from '../../envs/node/tasks.js';
import { isRecord } from '../../envs/spaces/space.js';
import { checkVersion, parseWith } from '../../files/index.js';
import { LIMITS } from '../../files/limits.js';
import { contentHash } from '../../jobs/blobs.js';
import { InputError, messageOf } from '../../src/core/errors.js';
import { withoutFolders } from '../../src/core/without-folders.js';
import { mapValues } from '../../src/core/record.js';
import type { Policy } from '../../src/protocol/policy.js';

const FORMAT = 'caric-gym-actions';
const VERSION = 1;
/** Enough to give back any 32-bit number. */
const DIGITS = 9;

const storedSchema = z.object({
  format: z.literal(FORMAT),
  version: z.literal(VERSION),
  /** Why the mission failed, after these actions. */
  error: z.string().optional(),
  /** Each drone's actions in order: one for each time that it was asked. */
  drones: z.array(z.object({ name: z.string(), actions: z.array(z.unknown()) })),
});

export type StoredActions = z.infer<typeof storedSchema>;

const rounded = (value: unknown): unknown =>
  typeof value === 'number' && !Number.isInteger(value) ? Number(Math.fround(value).toPrecision(DIGITS)) : value;

/** A copy as JSON can hold it. A `Box` keeps 32 bits of each number, and so does this. */
function plain(action: unknown): unknown {
  if (Array.isArray(action) || ArrayBuffer.isView(action)) return Array.from(action as ArrayLike<unknown>, rounded);
  return isRecord(action) ? mapValues(action, plain) : action;
}

export class ActionLog {
  private readonly drones = new Map<string, unknown[]>();

  add(name: string, action: unknown): void {
    if (!this.drones.has(name)) this.drones.set(name, []);
    this.drones.get(name)?.push(plain(action));
  }

  /** The same actor, with its actions added to this log. */
  watching(policy: Policy): Policy {
    const source = actorSourceOf(policy);
    if (!source) throw new Error(`${policy.name} gives commands, and has no actions to store.`);
    return actorPolicy(policy.name, source.options, (briefing, random) => {
      const actor = source.makeActor(briefing, random);
      return (observation) => {
        const action = actor(observation);
        this.add(briefing.self, action);
        return action as never;
      };
    });
  }

  /** Gzipped JSON. */
  toBytes(error?: string): Uint8Array {
    const drones = [...this.drones].map(([name, actions]) => ({ name, actions }));
    const stored: StoredActions = { format: FORMAT, version: VERSION, error: error && withoutFolders(error), drones };
    // A malformed action, which has failed its mission, may hold anything.
    const text = JSON.stringify(stored, error ? (_, value) => (typeof value === 'bigint' ? null : value) : undefined);
    return new Uint8Array(gzipSync(text));
  }
}

export function decodeActions(bytes: Uint8Array, where: string): StoredActions {
  let document: unknown;
  try {
    document = JSON.parse(gunzipSync(bytes, { maxOutputLength: LIMITS.fileBytes }).toString());
  } catch (error) {
    throw new InputError(`${where} is damaged, or holds no stored actions (${messageOf(error)}).`, { cause: error });
  }
  checkVersion(document, VERSION, where);
  return parseWith(storedSchema, document, where);
}

/** Of the content, however it was compressed. */
export const hashActions = (stored: StoredActions): string => contentHash(JSON.stringify(stored)).slice(0, 16);

/** Gives each drone its stored actions in turn. It fails where they run out, as the mission did if it failed. */
export function storedPolicy(name: string, { drones, error }: StoredActions, task: TaskName): Policy {
  // A choice that the mask forbade was either replaced, or it ended the log.
  return actorPolicy(name, { task, onMaskedAction: error ? 'throw' : 'replace' }, ({ self }) => {
    const actions = drones.find((drone) => drone.name === self)?.actions ?? [];
    let next = 0;
    return () => {
      if (next < actions.length) return actions[next++] as never;
      throw new Error(error ?? `The stored actions of "${self}" end before the mission does.`);
    };
  });
}
