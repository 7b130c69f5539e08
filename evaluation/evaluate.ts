import { z } from 'zod';
import { scenarioOfTask } from '../envs/make-env.js';
import { TASK_NAMES, type TaskName } from '../envs/node/tasks.js';
import { parseWith } from '../files/index.js';
import { lockFolder } from '../files/lock.js';
import type { ScenarioSource } from '../scenarios/storage/load.js';
import { BUILT_IN } from '../scenarios/storage/locate.js';
import { InputError } from '../src/core/errors.js';
import { PACKAGE_VERSION } from '../src/core/package.js';
import { PHYSICS, type Physics, type Profile } from '../src/protocol/specs.js';
import type { RunnerOptions } from '../jobs/job.js';
import { openRunner, runOptionsShape } from '../jobs/open-runner.js';
import type { Variations } from './condition.js';
import { groupBy, type TrainingRuns } from './entries.js';
import { EvaluationFolder } from './folder.js';
import { EVALUATION_JOBS } from './jobs/kinds.js';
import { profileSchema } from './manifest.js';
import type { MissionResult } from './mission-result.js';
import {
  manifestOf,
  planSweep,
  profileOf,
  type EvaluationPlan,
  type PlannedScenario,
  type SweepConfig,
} from './plan.js';
import { builtInPolicySource } from './policy-source.js';
import { RESULTS_VERSION, type Results } from './results.js';
import { confirmModules, savedMissions } from './resume.js';
import { runNotices } from './run-notices.js';
import { parseSeeds } from './seeds.js';
import { flownScenarios, studyNotices, variationsSchema } from './study.js';
import { identityOfStudy } from './sweep-task.js';
import { sharesOf, summarize } from './summary.js';
import { flyMissions, listMissions } from './sweep.js';

/** The planner whose Q a task's other scores are shares of. */
const BASELINE = 'sweep';
const isBaseline = (source: unknown): boolean => source === BASELINE || source === BUILT_IN + BASELINE;

/** What `evaluate` and `rerun` pass to `onProgress`. */
export interface EvaluateProgress {
  /** Missions that have ended, those saved by an earlier run included. */
  readonly done: number;
  /** Missions in the whole evaluation. */
  readonly total: number;
  /** The mission that has just ended. Left out in the first report, which counts those saved earlier. */
  readonly mission?: MissionResult;
}

/** Where missions run and are kept. None of this affects the results. */
export interface RerunOptions extends Omit<RunnerOptions, 'modules'> {
  /** A folder for the manifest, each mission as it ends, and the results. An unfinished sweep in it is resumed. */
  readonly out?: string;
  /** Called once at the start, and then as each mission ends. */
  readonly onProgress?: (progress: EvaluateProgress) => void;
}

/** What `evaluate` flies, and where. */
export interface EvaluateOptions<Entry = string> extends RerunOptions {
  /**
   * Built-in names, or paths of checkpoints or modules. Missions run on other threads, which load them. Several training
   * runs make one entry as `{ name, runs }`, or as the text `name=a+b+c`.
   */
  readonly policies: readonly Entry[];
  /** A named task, which gives the scenario, profile, physics and disturbances that are not given here. */
  readonly task?: TaskName;
  /** Each is anything that `loadScenario` takes. */
  readonly scenarios: readonly ScenarioSource[];
  /** Numbers, or text such as `0-9` or `validation:0-19`. The default is `0-9`. */
  readonly seeds?: string | readonly number[];
  /** The LiDAR's density. The default is each task's own, or else `standard`. */
  readonly profile?: Profile;
  /** Replaces the physics of every scenario. */
  readonly physics?: Physics;
  /** A study: the values of some options or rules, such as `{ 'radio.delayS': [0, 1] }`. All combinations are flown. */
  readonly vary?: Variations;
  /** A mission fails if one tick takes longer than this. The default is 60. */
  readonly hangTimeoutS?: number;
}

/** With a task, the scenarios may be left out. */
export interface EvaluateTaskOptions<Entry = string>
  extends Omit<EvaluateOptions<Entry>, 'scenarios' | 'task'>, Partial<Pick<EvaluateOptions, 'scenarios'>> {
  /** Of several tasks, each counts as a scenario under its own name if it is unchanged, and `sweep` flies too, as the baseline. */
  readonly task: TaskName | readonly TaskName[] | 'all';
}

const sourceSchema = z.string('must be a built-in name, or the path of a checkpoint or a module.');
const runsSchema = z.strictObject({ name: z.string().min(1), runs: z.array(sourceSchema).min(1) });

const optionsSchema = z.strictObject({
  policies: z.array(z.unknown()),
  task: z
    .preprocess((task) => (task === 'all' ? TASK_NAMES : [task].flat()), z.array(z.enum(TASK_NAMES)).min(1))
    .optional(),
  scenarios: z.array(z.custom<ScenarioSource>()).min(1).optional(),
  seeds: z.union([z.string(), z.array(z.number())]).default('0-9'),
  profile: profileSchema.optional(),
  physics: z.enum(PHYSICS).optional(),
  vary: variationsSchema.optional(),
  hangTimeoutS: z.number().positive().default(60),
  out: z.string().min(1).optional(),
  ...runOptionsShape,
});

/** The sweep that the options ask for, with all that their tasks give. */
export function sweepOf(options: unknown): SweepConfig {
  const { task: named = [], profile, physics, hangTimeoutS, ...given } = parseWith(optionsSchema, options, 'evaluate');
  const policies = given.policies.map((entry, i) => {
    const where = `evaluate: policies[${i}]`;
    const hasRuns = typeof entry === 'object' && entry !== null && 'runs' in entry;
    return hasRuns ? parseWith(runsSchema, entry, where) : parseWith(sourceSchema, entry, where);
  });
  const tasks = [...new Set(named)];
  const scenarios = given.scenarios ?? tasks.map(scenarioOfTask);
  if (scenarios.length === 0) throw new InputError('evaluate: scenarios: is missing. Give them, or a task.');
  const vary = Object.keys(given.vary ?? {}).length > 0 ? given.vary : undefined;
  const fixed = Object.entries({ profile, physics }).find(([key, value]) => value && vary?.[key]);
  if (fixed) throw new InputError(`${fixed[0]} is both given and varied. Leave out one of the two.`);
  const config = { policies, scenarios, seeds: parseSeeds(given.seeds), profile, physics, vary, hangTimeoutS };
  if (tasks.length < 2) return { ...config, task: tasks.at(0) };
  if (given.scenarios)
    throw new InputError('Each of several tasks has its own scenario. Give one task, or no scenario.');
  return {
    ...config,
    tasks,
    policies: policies.some(isBaseline) ? policies : [...policies, builtInPolicySource(BASELINE)],
  };
}

/**
 * Flies every policy on every scenario and seed.
 *
 * @param options What to fly, as scenarios or named tasks, and where to run and keep the missions.
 * @returns Each mission's result, and their statistics. A mission whose policy throws or hangs is marked as failed.
 * @throws `InputError` if an option, a policy or a scenario cannot be used.
 */
export async function evaluate(
  options: EvaluateOptions<string | TrainingRuns> | EvaluateTaskOptions<string | TrainingRuns>,
): Promise<Results> {
  const config = sweepOf(options);
  if (options.policies.length === 0) throw new InputError('evaluate: policies: must have at least 1 item, not 0.');
  return carryOut(await planSweep(config), options);
}

/** The results of a plan whose missions have all been flown. */
function resultsOf(
  plan: EvaluationPlan,
  scenarios: readonly PlannedScenario[],
  missions: MissionResult[],
  notices: string[],
  out: string | undefined,
): Results {
  const first = scenarios[0].physics;
  const profile = profileOf(scenarios);
  const entries = groupBy(plan.policies, ({ name }) => name);
  const sources = entries.map((runs) => runs.map((run) => ('source' in run ? run.source : null)));
  const baseline = entries.find((runs, i) => runs.length === 1 && isBaseline(sources[i][0]));
  const hasShares = baseline && entries.length > 1 && plan.scenarios[0].task;
  return {
    version: RESULTS_VERSION,
    packageVersion: PACKAGE_VERSION,
    ...identityOfStudy(plan),
    profile,
    physics: scenarios.every(({ physics }) => physics === first) ? first : 'mixed',
    policies: entries.map(([{ name }]) => name),
    scenarios: scenarios.map(({ name }) => name),
    inputs: {
      policies: sources,
      ...(out !== undefined && sources.flat().includes(null) && { folder: out }),
      scenarios: scenarios.map(({ source, identity, profile: own }) => ({
        source,
        ...identity,
        ...(own !== profile && { profile: own }),
      })),
    },
    seeds: [...plan.seeds],
    ...(notices.length > 0 && { notices }),
    summary: { ...summarize(missions), ...(hasShares && { shares: sharesOf(missions, baseline[0].name) }) },
    missions,
  };
}

/** What a caller does in the folder while it is locked. */
export interface FolderWork {
  /** Once the folder is known to be this evaluation's. */
  readonly start?: () => void;
  /** Before the evaluation counts as finished. */
  readonly finish?: (results: Results) => Promise<void> | void;
}

export async function carryOut(plan: EvaluationPlan, options: RerunOptions, work: FolderWork = {}): Promise<Results> {
  const scenarios = flownScenarios(plan);
  const unlock = options.out === undefined ? undefined : lockFolder(options.out);
  try {
    return await flyPlan(plan, scenarios, options, work);
  } finally {
    unlock?.();
  }
}

async function flyPlan(
  plan: EvaluationPlan,
  scenarios: readonly PlannedScenario[],
  { out, onProgress, ...where }: RerunOptions,
  work: FolderWork,
): Promise<Results> {
  const notices: string[] = [];
  function notify(notice: string): void {
    if (!notices.includes(notice)) notices.push(notice);
    where.onNotice?.(notice);
  }
  // What a queue says, such as that it waits for a worker, has no bearing on the results.
  const onNotice = where.queue ? where.onNotice : notify;
  const runner = await openRunner({ ...where, onNotice, kinds: EVALUATION_JOBS, modules: plan.modules });
  try {
    const folder = out === undefined ? undefined : new EvaluationFolder(out, manifestOf(plan, out));
    if (folder) work.start?.();
    const checkpoints = plan.policies.flatMap((policy) => ('bytes' in policy && policy.bytes ? [policy] : []));
    [...runNotices(checkpoints), ...studyNotices(plan)].forEach(notify);
    const planned = listMissions(plan, scenarios);
    const missions = savedMissions(planned, folder);
    if (out !== undefined) await confirmModules(plan, planned, missions, runner, out);
    const rest = planned.filter(({ index }) => !(index in missions));
    const total = planned.length;
    let done = total - rest.length;
    onProgress?.({ done, total });
    await flyMissions(plan, rest, runner, folder !== undefined, (index, mission, actions) => {
      folder?.save(index, mission, actions);
      missions[index] = mission;
      onProgress?.({ done: ++done, total, mission });
    });
    const results = resultsOf(plan, scenarios, missions, [...notices], out);
    if (folder) await work.finish?.(results);
    folder?.finish(results);
    return results;
  } finally {
    await runner.close();
  }
}
