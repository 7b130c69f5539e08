import { z } from 'zod';
import { runMission } from '../../envs/make-env.js';
import { PROFILES } from '../../src/protocol/specs.js';
import { MissionMeter } from '../meter.js';
import { missionMetricsSchema, timingsSchema } from '../mission-result.js';
import { policyOf, policyReferenceSchema, StaleModuleError } from '../policy-source.js';
import { timed } from '../timed-policy.js';
import { hashSchema } from '../../jobs/blobs.js';
import type { JobContext, JobKind } from '../../jobs/job.js';
import { sceneBlobs, sceneOf, sceneReferenceSchema } from '../../jobs/scene-reference.js';

const inputSchema = z.strictObject({
  scene: sceneReferenceSchema,
  reachable: hashSchema,
  policy: policyReferenceSchema,
  seed: z.int().nonnegative(),
  profile: z.enum(PROFILES),
});

const outputSchema = z.union([
  z.object({ q: z.number(), reachableShare: z.number(), metrics: missionMetricsSchema, timings: timingsSchema }),
  /** The policy's file is no longer the one under test, so the mission must not be scored at all. */
  z.object({ stale: z.string() }),
]);

type MissionInput = z.infer<typeof inputSchema>;
export type MissionOutput = z.infer<typeof outputSchema>;

const decodeScores = (bytes: Uint8Array): Float32Array => new Float32Array(bytes.buffer);

async function fly(input: MissionInput, context: JobContext): Promise<MissionOutput> {
  const { policy, cpuS } = timed(await policyOf(input.policy, context));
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
  const timings = { wallS: (performance.now() - startMs) / 1000, plannerCpuS: cpuS() };
  return { ...meter.finish(mission, context.blob(input.reachable, decodeScores)), timings };
}

/** One policy, flown on one scene with one seed, and measured. */
export const kind: JobKind<MissionInput, MissionOutput> = {
  name: 'mission',
  input: inputSchema,
  output: outputSchema,
  blobs: ({ scene, reachable, policy }) => [
    ...sceneBlobs(scene),
    reachable,
    ...(policy.kind === 'checkpoint' ? [policy.hash] : []),
  ],
  modules: ({ policy }) => (policy.kind === 'module' ? [policy.hash] : []),
  run: (input, context) =>
    fly(input, context).catch((error: unknown) => {
      if (error instanceof StaleModuleError) return { stale: error.message };
      throw error;
    }),
};
