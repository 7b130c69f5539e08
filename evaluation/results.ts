import { z } from 'zod';
import { taskIdentityShape } from '../envs/task-identity.js';
import { PHYSICS } from '../src/protocol/specs.js';
import { conditionSchema, missionResultSchema } from './mission-result.js';

export const RESULTS_VERSION = 1;
/** The methods of `stats/intervals.ts`. */
export const INTERVAL_METHOD = 'seed-t';

/** A statistic with its 95% confidence interval. Both ends are null where the seeds are too few, or show no spread. */
const estimateSchema = z.object({ value: z.number(), low: z.number().nullable(), high: z.number().nullable() });
const aggregatesSchema = z.object({ mean: estimateSchema, median: estimateSchema, iqm: estimateSchema });

/** One policy on one scenario, or on all of them. */
const standingSchema = z.object({
  policy: z.string(),
  /** Whether that is true of all these missions. Policies compete on equal terms only with those of their kind. */
  heldToTask: z.boolean().optional(),
  missions: z.int(),
  failed: z.int(),
  crashes: z.int(),
  q: aggregatesSchema,
  reachableShare: aggregatesSchema,
  /** The competition's total: the best Q of the first five seeds, summed over scenarios. Null with fewer seeds. */
  bestOfFive: z.number().nullable(),
  /** The mean Q of each training run, for an entry of several. Its `bestOfFive` is the mean over them. */
  runMeans: z.array(z.number()).optional(),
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
  /** By mean Q, best first, whatever their kind. */
  standings: z.array(standingSchema),
  comparisons: z.array(comparisonSchema),
});

/** Mean Q as a share of a baseline's. A share is null where the baseline scored nothing. */
const sharesSchema = z.object({
  baseline: z.string(),
  /** Best first. `scenarios` is in the order of the results' own, and `aggregate` is the mean of those shares. */
  standings: z.array(
    z.object({
      policy: z.string(),
      aggregate: estimateSchema.nullable(),
      scenarios: z.array(estimateSchema.nullable()),
    }),
  ),
});

/** One condition of a study, over all its scenarios. */
const conditionSummarySchema = leaderboardSchema.extend({
  condition: conditionSchema,
  /** Each policy's mean Q here less that under the first condition, paired by scenario and seed. Empty for the first. */
  effects: z.array(z.object({ policy: z.string(), difference: estimateSchema })),
});

/** What `run` needs to fly a mission again, in the order of the results' lists. Null for an object in memory. */
const inputsSchema = z.object({
  /** For each entry, the `--policy` of each of its training runs. */
  policies: z.array(z.array(z.string().nullable())),
  /** The evaluation's folder, as it was given, if a policy has no source but its stored actions. */
  folder: z.string().optional(),
  scenarios: z.array(z.object({ source: z.string().nullable(), profile: z.string().optional(), ...taskIdentityShape })),
});

const summarySchema = z.object({
  /** Left out in results whose intervals are percentile bootstrap ones, which are too narrow at few seeds. */
  intervalMethod: z.string().optional(),
  overall: leaderboardSchema,
  scenarios: z.array(leaderboardSchema.extend({ scenario: z.string() })),
  /** In a study, in the order of the values given. */
  conditions: z.array(conditionSummarySchema).optional(),
  /** If `sweep` flew a task beside other policies. */
  shares: sharesSchema.optional(),
});

/** Checks `Results`. */
export const resultsSchema = z.object({
  /** The version of this format. */
  version: z.literal(RESULTS_VERSION),
  /** The version of caric-gym that flew the missions. */
  packageVersion: z.string(),
  // Of several tasks, each is one of the `scenarios`, and `inputs` has these fields for each.
  ...taskIdentityShape,
  /** The LiDAR's density in all missions. `mixed` if the tasks differ in it; `inputs.scenarios` then has each one's. */
  profile: z.string(),
  /** `mixed` if the scenarios differ in it; each mission names its own. */
  physics: z.enum([...PHYSICS, 'mixed']).default('ideal'),
  /** Names are unique within each list, and in the order given. They are users' text. */
  policies: z.array(z.string()),
  /** The scenarios' names, in the order given. In a study, each scenario under each condition counts as one. */
  scenarios: z.array(z.string()),
  /** Where the policies and scenarios came from, as it was given. */
  inputs: inputsSchema.optional(),
  /** The seeds that every policy flew on every scenario. */
  seeds: z.array(z.int()),
  /** What the evaluation warned of, such as a training run that has not finished. */
  notices: z.array(z.string()).optional(),
  /** Leaderboards and paired comparisons, with 95% confidence intervals. */
  summary: summarySchema,
  /** By scenario, then seed, then policy, then training run. */
  missions: z.array(missionResultSchema),
});

export type Estimate = z.infer<typeof estimateSchema>;
export type Aggregates = z.infer<typeof aggregatesSchema>;
export type Standing = z.infer<typeof standingSchema>;
export type Comparison = z.infer<typeof comparisonSchema>;
export type Leaderboard = z.infer<typeof leaderboardSchema>;
export type ConditionSummary = z.infer<typeof conditionSummarySchema>;
export type Shares = z.infer<typeof sharesSchema>;
export type Summary = z.infer<typeof summarySchema>;
/** What `evaluate` returns, and the content of `results.json`. */
export type Results = z.infer<typeof resultsSchema>;
