import { z } from 'zod';
import type { ModuleEdit } from '../agents/learned/module-edit.js';
import type { TaskIdentity } from '../envs/task-identity.js';
import { parseWith } from '../files/index.js';
import { lockFolder } from '../files/lock.js';
import type { RunnerOptions } from '../jobs/job.js';
import { openRunner, runOptionsShape } from '../jobs/open-runner.js';
import { LocalJobRunner } from '../jobs/runner.js';
import { tfjsEngine } from '../nn/tfjs/stock-layers.js';
import type { Config, TrainConfig } from './config-schema.js';
import { TrainingError } from './errors.js';
import { checkHeldOut } from './held-out.js';
import { TRAINING_JOBS } from './jobs/kinds.js';
import { BACKEND_REQUESTS, type BackendRequest } from './option-values.js';
import { soloCrew } from './learner/session.js';
import { TrainingTimer } from './output/timer.js';
import { hyperparametersOf } from './output/hyperparameters.js';
import { MetricsLog, type MetricsRow } from './output/metrics-log.js';
import { TrainingFolder, type RunFacts } from './output/folder.js';
import { presentBuild } from './output/builds.js';
import { openRun } from './open-run.js';
import { stepsOf, totalUpdates } from './steps.js';
import { threadCrew } from './thread-crew.js';
import { Trainer } from './trainer.js';

/** What `train` passes to `onProgress`. */
export interface TrainProgress {
  /** Missions flown so far, those of imitation and validation included. */
  readonly done: number;
  /** Missions in the whole run. */
  readonly total: number;
  /** PPO updates done so far. */
  readonly update: number;
  /** PPO updates in the whole run. */
  readonly updates: number;
  /** An estimate. Null until the first mission is in. */
  readonly secondsLeft: number | null;
  /** Given when a step has just ended and been saved. */
  readonly row?: MetricsRow;
}

/** What `train` learns, where it writes, and where its missions run. */
export interface TrainOptions extends Omit<RunnerOptions, 'modules'> {
  /** The run's folder. */
  readonly out: string;
  /** The default is the `quick` preset or, with `resume`, the saved run's config. */
  readonly config?: TrainConfig;
  /** Goes on with the run in `out`. If there is none yet and `config` is given, starts it. */
  readonly resume?: boolean;
  /** The tfjs back end. The default is `auto`. */
  readonly backend?: BackendRequest;
  /** Stops the run. All finished steps are saved, and `train` resolves with `complete: false`. */
  readonly signal?: AbortSignal;
  /** Called as each mission ends, and as each step is saved. */
  readonly onProgress?: (progress: TrainProgress) => void;
}

/** What `train` returns. */
export interface TrainResult extends Readonly<TaskIdentity> {
  /** False if `signal` stopped the run before its last step. */
  readonly complete: boolean;
  /** The whole config that was used, with its preset filled in. */
  readonly config: Config;
  /** The checkpoint with the highest mean Q on the validation seeds. Null before the first validation. */
  readonly best: { readonly path: string; readonly update: number; readonly validationQ: number } | null;
  /** The edits of its modules that `acceptEdit` has let through. */
  readonly acceptedEdits: readonly ModuleEdit[];
  /** A row for each finished step, as in `metrics.jsonl`. */
  readonly metrics: readonly MetricsRow[];
}

const optionsSchema = z.strictObject({
  out: z.string().min(1),
  config: z.unknown().optional(),
  resume: z.boolean().optional(),
  backend: z.enum(BACKEND_REQUESTS).optional(),
  signal: z.instanceof(AbortSignal).optional(),
  ...runOptionsShape,
});

/**
 * Trains an actor: behaviour cloning and DAgger if the config has a teacher, then MAPPO or IPPO over the curriculum, with
 * validation on the way.
 *
 * @param options The run's folder, its config, and where its missions run.
 * @returns The best checkpoint and the learning curve.
 * @throws `InputError` for a bad option or config, and `TrainingError` if a number becomes NaN or a mission fails.
 */
export async function train(options: TrainOptions): Promise<TrainResult> {
  parseWith(optionsSchema, options, 'train');
  const unlock = lockFolder(options.out);
  try {
    return await trainInLockedFolder(options);
  } finally {
    unlock();
  }
}

async function trainInLockedFolder(options: TrainOptions): Promise<TrainResult> {
  const { out, signal, onProgress, onNotice, workers, queue, queueWaitS } = options;
  const folder = new TrainingFolder(out);
  const { state, sources, backend } = await openRun(folder, options);
  const { config, progress } = state;
  const heldOut = checkHeldOut(config, state.code);
  const steps = stepsOf(config);
  const total = steps.reduce((sum, step) => sum + step.missions, 0);
  const build = presentBuild(backend.name);
  const isComplete = (): boolean => progress.steps === steps.length;
  const facts = (last: RunFacts['last']): RunFacts => ({ build, complete: isComplete(), last });
  async function openLog(): Promise<MetricsLog> {
    // Any other file without this one would make the folder look foreign.
    if (progress.steps === 0) folder.begin(state);
    const log = new MetricsLog(out, progress.steps, hyperparametersOf(state.stored.config));
    await folder.open(state, facts(log.rows.at(-1)));
    return log;
  }
  function resultOf({ rows }: MetricsLog): TrainResult {
    const best = progress.best && { path: folder.bestPath, ...progress.best };
    const { acceptedEdits = [] } = state.pilot;
    return { complete: isComplete(), ...state.task, config, best, acceptedEdits, metrics: rows };
  }
  if (isComplete()) {
    onNotice?.('This run is finished, so nothing is left to train.');
    return resultOf(await openLog());
  }
  onNotice?.(backend.note);
  if (heldOut) onNotice?.(heldOut);
  if (progress.steps > 0) onNotice?.(`Resuming after step ${progress.steps} of ${steps.length}.`);

  const runner = await openRunner({
    kinds: TRAINING_JOBS,
    workers,
    queue,
    queueWaitS,
    onNotice,
    modules: sources.modules,
  });
  // A queue's workers only fly. This machine's threads learn, but tfjs-node works on the main thread alone.
  const spare =
    queue === undefined ? null : new LocalJobRunner({ kinds: TRAINING_JOBS, workers, modules: sources.modules });
  const crew =
    backend.name === 'wasm'
      ? threadCrew(state, sources.ownModules, spare ?? runner)
      : soloCrew(state.learner, tfjsEngine);
  let closed: Promise<unknown> | undefined;
  const close = (): Promise<unknown> => (closed ??= Promise.all([runner.close(), spare?.close()]));
  signal?.addEventListener('abort', close);
  try {
    const log = await openLog();
    const clock = new TrainingTimer(log.rows.at(-1));

    /** Missions of steps that are not saved yet. With `ppo.overlap`, those are of several steps. */
    let flown = 0;
    const report = (row?: MetricsRow): void => {
      const left = steps.slice(progress.steps);
      const done = left.reduce((rest, step) => rest - step.missions, total + flown);
      const update = steps[progress.steps - 1]?.update ?? 0;
      onProgress?.({
        done,
        total,
        update,
        updates: totalUpdates(config),
        secondsLeft: clock.secondsLeft(left, flown),
        row,
      });
    };
    const trainer = new Trainer(state, sources, { runner, crew }, () => (flown++, report()));

    for (const step of steps.slice(progress.steps)) {
      if (signal?.aborted) break;
      const metrics = await trainer.take(step).catch((error: unknown) => {
        if (signal?.aborted) return null;
        if (!(error instanceof TrainingError)) throw error;
        const when = step.phase === 'ppo' ? `update ${step.update}` : step.phase;
        const reason = error.message.replace(/\.$/, '');
        throw new TrainingError(`Training stopped in ${when}: ${reason}. ${folder.lastPath} is from before that.`);
      });
      if (!metrics) break;
      const { phase, update } = step;
      const { validationQ } = metrics;
      const best = phase === 'validation' && validationQ > (progress.best?.validationQ ?? -Infinity);
      if (best) {
        progress.best = { update, validationQ };
        await folder.exportModel(state.learner.actor);
      }
      progress.steps++;
      const { decisions } = progress;
      const times = clock.lap(step);
      const row = log.add({ step: progress.steps, phase, update, decisions, ...times, ...metrics }, () =>
        folder.save(state, facts(times), { best, start: phase === 'validation' && update === 0 }),
      );
      flown -= step.missions;
      report(row);
    }
    return resultOf(log);
  } finally {
    signal?.removeEventListener('abort', close);
    await close();
  }
}
