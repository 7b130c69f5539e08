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

/** Checks `Results`. */
export const resultsSchema = z.object({
  /** The version of this format. */
  version: z.literal(RESULTS_VERSION),
  /** The version of caric-gym that flew the missions. */
  packageVersion: z.string(),
  /** The named task, if one was given. */
  task: z.string().optional(),
  /** The LiDAR's density in all missions. */
  profile: z.string(),
  /** `mixed` if the scenarios differ in it; each mission names its own. Left out, `ideal`. */
  physics: z.enum([...PHYSICS, 'mixed']).optional(),
  /** Names are unique within each list, and in the order given. They are users' text. */
  policies: z.array(z.string()),
  /** The scenarios' names, in the order given. */
  scenarios: z.array(z.string()),
  /** The seeds that every policy flew on every scenario. */
  seeds: z.array(z.int()),
  /** Leaderboards and paired comparisons, with 95% confidence intervals. */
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
/** What `evaluate` returns, and the content of `results.json`. */
export type Results = z.infer<typeof resultsSchema>;
