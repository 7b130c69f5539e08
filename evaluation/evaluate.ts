import { z } from 'zod';
import { TASK_NAMES, TASKS, type TaskName } from '../envs/node/tasks.js';
import { parseWith } from '../scenarios/files/index.js';
import type { ScenarioSource } from '../scenarios/storage/load.js';
import { PACKAGE_VERSION } from '../src/core/package.js';
import { PHYSICS, type Physics, type Profile } from '../src/protocol/specs.js';
import type { RunnerOptions } from '../jobs/job.js';
import { openRunner, runOptionsShape } from '../jobs/open-runner.js';
import { EvaluationFolder } from './folder.js';
import { EVALUATION_JOBS } from './jobs/kinds.js';
import { profileSchema } from './manifest.js';
import type { MissionResult } from './mission-result.js';
import { manifestOf, planSweep, type EvaluationPlan } from './plan.js';
import { RESULTS_VERSION, type Results } from './results.js';
import { parseSeeds } from './seeds.js';
import { summarize } from './summary.js';
import { flyMissions, listMissions } from './sweep.js';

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
export interface EvaluateOptions extends RerunOptions {
  /** Built-in names, or paths of checkpoints or modules. Missions run on other threads, which load them. */
  readonly policies: readonly string[];
  /** A named task, which gives the scenario, profile, physics and disturbances that are not given here. */
  readonly task?: TaskName;
  /** Each is anything that `loadScenario` takes. */
  readonly scenarios: readonly ScenarioSource[];
  /** Numbers, or text such as `0-9` or `validation:0-19`. The default is `0-9`. */
  readonly seeds?: string | readonly number[];
  /** The LiDAR's density. The default is `standard`. */
  readonly profile?: Profile;
  /** Replaces the physics of every scenario. */
  readonly physics?: Physics;
  /** A mission fails if one tick takes longer than this. The default is 60. */
  readonly hangTimeoutS?: number;
}

/** With a task, the scenarios may be left out. */
export interface EvaluateTaskOptions
  extends Omit<EvaluateOptions, 'scenarios'>, Partial<Pick<EvaluateOptions, 'scenarios'>> {
  readonly task: TaskName;
}

const optionsSchema = z.strictObject({
  policies: z.array(z.string('must be a built-in name, or the path of a checkpoint or a module.')).min(1),
  task: z.enum(TASK_NAMES).optional(),
  scenarios: z.array(z.custom<ScenarioSource>()).min(1),
  seeds: z.union([z.string(), z.array(z.number())]).default('0-9'),
  profile: profileSchema.default('standard'),
  physics: z.enum(PHYSICS).optional(),
  hangTimeoutS: z.number().positive().default(60),
  out: z.string().min(1).optional(),
  ...runOptionsShape,
});

/**
 * Flies every policy on every scenario and seed.
 *
 * @param options What to fly, as scenarios or a named `task`, and where to run and keep the missions.
 * @returns Each mission's result, and their statistics. A mission whose policy throws or hangs is marked as failed.
 * @throws `InputError` if an option, a policy or a scenario cannot be used.
 */
export async function evaluate(options: EvaluateOptions | EvaluateTaskOptions): Promise<Results> {
  const named = options?.task && TASKS[options.task];
  const given = named
    ? { ...options, scenarios: options.scenarios ?? [named.scenario], profile: options.profile ?? named.profile }
    : options;
  const { policies, scenarios, seeds, profile, physics, task, hangTimeoutS } = parseWith(
    optionsSchema,
    given,
    'evaluate',
  );
  return carryOut(
    await planSweep({ policies, scenarios, seeds: parseSeeds(seeds), profile, physics, task, hangTimeoutS }),
    options,
  );
}

export async function carryOut(plan: EvaluationPlan, { out, onProgress, ...where }: RerunOptions): Promise<Results> {
  const runner = await openRunner({ ...where, kinds: EVALUATION_JOBS, modules: plan.modules });
  try {
    const folder = out === undefined ? undefined : new EvaluationFolder(out, manifestOf(plan, out));
    const planned = listMissions(plan);
    const missions: MissionResult[] = [];
    const rest = planned.filter(({ index, policy, scenario, seed }) => {
      const saved = folder?.load(index);
      if (saved?.policy !== policy.name || saved.scenario !== scenario.name || saved.seed !== seed) return true;
      missions[index] = saved;
      return false;
    });
    const total = planned.length;
    let done = total - rest.length;
    onProgress?.({ done, total });
    await flyMissions(plan, rest, runner, (index, mission) => {
      folder?.save(index, mission);
      missions[index] = mission;
      onProgress?.({ done: ++done, total, mission });
    });
    const first = plan.scenarios[0].physics;
    const results: Results = {
      version: RESULTS_VERSION,
      packageVersion: PACKAGE_VERSION,
      ...(plan.task && { task: plan.task }),
      profile: plan.profile,
      physics: plan.scenarios.every(({ physics }) => physics === first) ? first : 'mixed',
      policies: plan.policies.map(({ name }) => name),
      scenarios: plan.scenarios.map(({ name }) => name),
      seeds: [...plan.seeds],
      summary: summarize(missions),
      missions,
    };
    folder?.finish(results);
    return results;
  } finally {
    await runner.close();
  }
}
