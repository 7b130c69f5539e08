import { z } from 'zod';
import { PHYSICS } from '../src/protocol/specs.js';
import { missionResultSchema } from './mission-result.js';

export const RESULTS_VERSION = 1;
/** The methods of `stats/intervals.ts`. */
export const INTERVAL_METHOD = 'seed-t';

/** A statistic with its 95% confidence interval. Both ends are null where the seeds are too few, or show no spread. */
const estimateSchema = z.object({ value: z.number(), low: z.number().nullable(), high: z.number().nullable() });
const aggregatesSchema = z.object({ mean: estimateSchema, median: estimateSchema, iqm: estimateSchema });

/** One policy on one scenario, or on all of them. */
const standingSchema = z.object({
  policy: z.string(),
  missions: z.int(),
  failed: z.int(),
  crashes: z.int(),
  q: aggregatesSchema,
  reachableShare: aggregatesSchema,
  /** The competition's total: the best Q of the first five seeds, summed over scenarios. Null with fewer seeds. */
  bestOfFive: z.number().nullable(),
});

/** `policy` against `versus`, which ranks below it. */
const comparisonSchema = z.object({
  policy: z.string(),
  versus: z.string(),
  /** The mean difference in Q, paired by scenario and seed. */
  difference: estimateSchema,
  probabilityOfImprovement: estimateSchema,
});

const leaderboardSchema = z.object({
  /** By mean Q, best first. */
  standings: z.array(standingSchema),
  comparisons: z.array(comparisonSchema),
});

const summarySchema = z.object({
  /** Left out in results whose intervals are percentile bootstrap ones, which are too narrow at few seeds. */
  intervalMethod: z.string().optional(),
  overall: leaderboardSchema,
  scenarios: z.array(leaderboardSchema.extend({ scenario: z.string() })),
});

export const resultsSchema = z.object({
  version: z.literal(RESULTS_VERSION),
  packageVersion: z.string(),
  /** The named task, if one was given. */
  task: z.string().optional(),
  profile: z.string(),
  /** `mixed` if the scenarios differ in it; each mission names its own. Left out, `ideal`. */
  physics: z.enum([...PHYSICS, 'mixed']).optional(),
  /** Names are unique within each list, and in the order given. They are users' text. */
  policies: z.array(z.string()),
  scenarios: z.array(z.string()),
  seeds: z.array(z.int()),
  summary: summarySchema,
  /** By scenario, then seed, then policy. */
  missions: z.array(missionResultSchema),
});

export type Estimate = z.infer<typeof estimateSchema>;
export type Aggregates = z.infer<typeof aggregatesSchema>;
export type Standing = z.infer<typeof standingSchema>;
export type Comparison = z.infer<typeof comparisonSchema>;
export type Leaderboard = z.infer<typeof leaderboardSchema>;
export type Summary = z.infer<typeof summarySchema>;
/** The content of `results.json`. */
export type Results = z.infer<typeof resultsSchema>;
