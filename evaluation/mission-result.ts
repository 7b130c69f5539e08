import { z } from 'zod';
import { PHYSICS } from '../src/protocol/specs.js';

const count = z.int().nonnegative();

/** The parts of `bytesSent`, one for each of the radio's channels. Left out by 0.2.0 and before. */
const channelBytes = {
  messageBytes: z.number().optional(),
  gossipBytes: z.number().optional(),
  keyframeBytes: z.number().optional(),
};

const droneMetricsSchema = z.object({
  name: z.string(),
  role: z.string(),
  /** The part of Q that this drone's captures hold. The drones' parts add up to Q. */
  contribution: z.number(),
  /** The seconds of mission time in which it raised one of its own scores. */
  scoringS: z.number(),
  /** The mission time that it spent alive and slower than 0.1 m/s. */
  idleS: z.number(),
  distanceM: z.number(),
  bytesSent: z.number(),
  ...channelBytes,
  crashed: z.boolean(),
});

/** Where the rest of the reachable Q went. With Q they add up to it, or to more where a capture beat the estimate. */
const lossSchema = z.object({
  unseen: z.number(),
  blurred: z.number(),
  coarse: z.number(),
  /** Captured, but never handed to the station. */
  undelivered: z.number(),
  /** Delivered by a drone that crashed, under the `forfeit` rule. */
  forfeited: z.number(),
});

export const missionMetricsSchema = z.object({
  qForfeit: z.number(),
  qKeep: z.number(),
  /** Points that count towards Q. */
  detected: count,
  points: count,
  crashes: count,
  simSeconds: z.number(),
  trajectoryHash: z.string(),
  reachableQ: z.number(),
  /** Means over the detected points: the score, and its two factors. */
  quality: z.object({ mean: z.number(), blur: z.number(), resolution: z.number() }),
  loss: lossSchema,
  /** Sample i is taken at mission time i · stepS. The last is taken at the mission's end. */
  qOverTime: z.object({ stepS: z.number(), delivered: z.array(z.number()), captured: z.array(z.number()) }),
  /** By all nodes, the station included. */
  bytesSent: z.number(),
  ...channelBytes,
  drones: z.array(droneMetricsSchema),
});

export const timingsSchema = z.object({ wallS: z.number(), plannerCpuS: z.number().nullable() });

export const conditionSchema = z.record(z.string(), z.unknown());

/** Checks a `MissionResult`. */
export const missionResultSchema = z.object({
  /** The policy's name, as in `Results.policies`. */
  policy: z.string(),
  /** Which training run flew, from 1, if the policy has several. */
  run: z.int().positive().optional(),
  /** The scenario's name, as in `Results.scenarios`. */
  scenario: z.string(),
  /** In a study, the value of each option or rule that was varied. */
  condition: conditionSchema.optional(),
  /** The seed of the scene and of the mission. */
  seed: count,
  /** How the drones flew. */
  physics: z.enum(PHYSICS).default('ideal'),
  /** Whether the policy had exactly the task's observations and actions. Left out with no task, and by 0.2.0. */
  heldToTask: z.boolean().optional(),
  /** `failed` if the policy threw, hung or ended its thread. */
  status: z.enum(['ok', 'failed']),
  /** Why it failed; else null. */
  error: z.string().nullable(),
  /** Under the scenario's crash rule. A failed mission scores 0. */
  q: z.number(),
  /** Q over the estimate of the reachable Q. */
  reachableShare: z.number(),
  /** Coverage, image quality, radio use and each drone's figures. Null if it failed. */
  metrics: missionMetricsSchema.nullable(),
  /** The only part that differs from one run to the next. Null if it failed. */
  timings: timingsSchema.nullable(),
});

export type DroneMetrics = z.infer<typeof droneMetricsSchema>;
export type ScoreLoss = z.infer<typeof lossSchema>;
export type MissionMetrics = z.infer<typeof missionMetricsSchema>;
/** The score and the metrics of one policy on one scenario and seed. */
export type MissionResult = z.infer<typeof missionResultSchema>;
