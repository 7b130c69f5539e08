import { z } from 'zod';
import { runMission } from '../../envs/make-env.js';
import { TASK_NAMES } from '../../envs/node/tasks.js';
import { hashSchema } from '../../jobs/blobs.js';
import type { JobContext, JobKind } from '../../jobs/job.js';
import { sceneBlobs, sceneOf, sceneReferenceSchema } from '../../jobs/scene-reference.js';
import { messageOf } from '../../src/core/errors.js';
import type { Random } from '../../src/core/random.js';
import type { Briefing, NodePolicy, Policy } from '../../src/protocol/policy.js';
import { PROFILES } from '../../src/protocol/specs.js';
import { ActionLog, decodeActions, storedPolicy, type StoredActions } from '../actions/log.js';
import { hasThreadClock, threadClockS } from '../cpu-clock.js';
import { MissionMeter } from '../meter.js';
import { conditionSchema, missionMetricsSchema, timingsSchema } from '../mission-result.js';
import { StaleModuleError } from '../policy-module.js';
import { policyBlobs, policyModules, policyOf, policyReferenceSchema } from '../policy-source.js';
import { policyUnder } from '../under-condition.js';

const inputSchema = z.strictObject({
  scene: sceneReferenceSchema,
  reachable: hashSchema,
  policy: z.union([
    policyReferenceSchema,
    /** In place of a policy, the blob of the actions that it took in this mission. */
    z.object({ kind: z.literal('actions'), hash: hashSchema, task: z.enum(TASK_NAMES) }),
  ]),
  keepsActions: z.boolean().optional(),
  seed: z.int().nonnegative(),
  profile: z.enum(PROFILES),
  /** Its part that is not in the scene already. */
  condition: conditionSchema.optional(),
});

const bytesSchema = z.instanceof(Uint8Array) as z.ZodType<Uint8Array>;

const outputSchema = z.union([
  z.object({
    q: z.number(),
    reachableShare: z.number(),
    metrics: missionMetricsSchema,
    timings: timingsSchema,
    actions: bytesSchema.optional(),
  }),
  /** The mission failed after these actions. */
  z.object({ error: z.string(), actions: bytesSchema }),
  /** The policy's file is no longer the one under test, so the mission must not be scored at all. */
  z.object({ stale: z.string() }),
]);

export type MissionInput = z.infer<typeof inputSchema>;
export type MissionOutput = z.infer<typeof outputSchema>;

const decodeScores = (bytes: Uint8Array): Float32Array => new Float32Array(bytes.buffer);
const decodeStored = (bytes: Uint8Array): StoredActions => decodeActions(bytes, 'The file of its actions');

async function flyAndMeasure(given: Policy, input: MissionInput, context: JobContext): Promise<MissionOutput> {
  const { policy, cpuS } = timed(given);
  const scene = sceneOf(input, context);
  const meter = new MissionMeter(scene.budgetS);
  const startMs = performance.now();
  context.heartbeat();
  const mission = await runMission(scene, policy, {
    seed: input.seed,
    profile: input.profile,
    onTick(flying) {
      context.heartbeat();
      meter.onTick(flying);
    },
  });
  const timings = { wallS: (performance.now() - startMs) / 1000, plannerCpuS: hasThreadClock ? cpuS() : null };
  return { ...meter.finish(mission, context.blob(input.reachable, decodeScores)), timings };
}

async function fly(input: MissionInput, context: JobContext): Promise<MissionOutput> {
  const { policy: reference, condition, keepsActions } = input;
  let given: Policy;
  if (reference.kind === 'actions') {
    const stored = context.blob(reference.hash, decodeStored);
    // A failure scores nothing, so there is nothing to prove.
    if (stored.error !== undefined)
      return { error: stored.error, actions: context.blob(reference.hash, (bytes) => bytes) };
    given = storedPolicy('stored', stored, reference.task);
  } else given = await policyOf(reference, context);
  const policy = policyUnder(given, condition);
  if (!keepsActions) return flyAndMeasure(policy, input, context);
  const log = new ActionLog();
  try {
    return { ...(await flyAndMeasure(log.watching(policy), input, context)), actions: log.toBytes() };
  } catch (error) {
    return { error: messageOf(error), actions: log.toBytes(messageOf(error)) };
  }
}

/** One policy, flown on one scene with one seed, and measured. */
export const kind: JobKind<MissionInput, MissionOutput> = {
  name: 'mission',
  input: inputSchema,
  output: outputSchema,
  blobs: ({ scene, reachable, policy }) => [
    ...sceneBlobs(scene),
    reachable,
    ...(policy.kind === 'actions' ? [policy.hash] : policyBlobs(policy)),
  ],
  modules: ({ policy }) => (policy.kind === 'actions' ? [] : policyModules(policy)),
  run: (input, context) =>
    fly(input, context).catch((error: unknown) => {
      if (error instanceof StaleModuleError) return { stale: error.message };
      throw error;
    }),
};

type NodeFactory = (briefing: Briefing, random: Random) => NodePolicy;

/** The same policy, with the time spent in it counted, and with the node and the moment added to what it throws. */
export function timed(inner: Policy): { policy: Policy; cpuS(): number } {
  let totalS = 0;
  function measure<T>(node: string, timeS: number, work: () => T): T {
    const startS = threadClockS();
    try {
      return work();
    } catch (error) {
      throw new Error(`${node} at ${timeS} s: ${String(error)}`, { cause: error });
    } finally {
      totalS += threadClockS() - startS;
    }
  }
  const wrap =
    (make: NodeFactory): NodeFactory =>
    (briefing, random) => {
      const node = measure(briefing.self, 0, () => make.call(inner, briefing, random));
      return { act: (percept) => measure(briefing.self, percept.timeS, () => node.act(percept)) };
    };
  return {
    policy: {
      name: inner.name,
      depthCamera: inner.depthCamera,
      drone: wrap(inner.drone),
      station: inner.station && wrap(inner.station),
    },
    cpuS: () => totalS,
  };
}
