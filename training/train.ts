import { z } from 'zod';
import { parseWith } from '../scenarios/files/index.js';
import { canonicalJson } from '../scenarios/model/hash.js';
import { InputError } from '../src/core/errors.js';
import type { RunnerOptions } from '../jobs/job.js';
import { openRunner, runOptionsShape } from '../jobs/open-runner.js';
import { LocalJobRunner } from '../jobs/runner.js';
import type { Config, TrainConfig } from './config-schema.js';
import { loadConfig } from './config.js';
import { TrainingError } from './errors.js';
import { TRAINING_JOBS } from './jobs/kinds.js';
import { BACKEND_REQUESTS, type BackendRequest } from './option-values.js';
import { chooseBackend } from './learner/backend.js';
import { TrainingTimer } from './output/timer.js';
import { MetricsLog, type MetricsRow } from './output/metrics-log.js';
import { TrainingFolder } from './output/folder.js';
import { loadSources, type TrainingSources } from './sources.js';
import { savedConfig, TrainingState } from './state.js';
import { stepsOf, totalUpdates } from './steps.js';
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
export interface TrainResult {
  /** False if `signal` stopped the run before its last step. */
  readonly complete: boolean;
  /** The whole config that was used, with its preset filled in. */
  readonly config: Config;
  /** The checkpoint with the highest mean Q on the validation seeds. Null before the first validation. */
  readonly best: { readonly path: string; readonly update: number; readonly validationQ: number } | null;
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

/** A new run, or the saved one if its config and inputs are still the same. One that has learned nothing may differ. */
async function openRun(
  folder: TrainingFolder,
  options: TrainOptions,
): Promise<{ state: TrainingState; sources: TrainingSources }> {
  const saved = folder.savedRun(options.resume ?? false);
  if (options.resume && !saved && !options.config) {
    throw new InputError(`${folder.path} holds no training run to resume. Check --out, or leave out --resume.`);
  }
  const before = saved && savedConfig(saved, folder.lastPath);
  const { config, code } = await loadConfig(options.config ?? before?.config ?? {});
  const hasLearned =
    before && (before.progress.decisions > 0 || (before.config.imitation && before.progress.steps > 0));
  const sources = await loadSources(config, code, hasLearned ? before.inputs : {});
  const start = (): { state: TrainingState; sources: TrainingSources } => ({
    state: TrainingState.start(config, code, sources, folder.path),
    sources,
  });
  if (!saved || !before) return start();
  const differing = <T extends object>(now: T, before: T): string[] =>
    (Object.keys({ ...before, ...now }) as (keyof T & string)[]).filter(
      (key) => canonicalJson(now[key] ?? null) !== canonicalJson(before[key] ?? null),
    );
  const settings = differing(config, before.config);
  const changed = settings.length > 0 ? settings : differing(sources.hashes, before.inputs);
  // Nothing is lost, and a mistake that stopped the run at once can be mended in place.
  if (changed.length > 0 && !hasLearned) return start();
  if (changed.length > 0) {
    throw new InputError(
      `The run in ${folder.path} began with another ${changed.join(', ')}. Resume it as it was, or choose another --out.`,
    );
  }
  return { state: TrainingState.decode(saved, folder.lastPath, code), sources };
}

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
  const { out, signal, onProgress, onNotice, workers, queue, queueWaitS } = options;
  const folder = new TrainingFolder(out);
  const backend = await chooseBackend(options.backend ?? 'auto');
  const { state, sources } = await openRun(folder, options);
  const { config, progress } = state;
  onNotice?.(backend.note);
  const steps = stepsOf(config);
  const total = steps.reduce((sum, step) => sum + step.missions, 0);
  if (progress.steps > 0) onNotice?.(`Resuming after step ${progress.steps} of ${steps.length}.`);

  const runner = await openRunner({
    kinds: TRAINING_JOBS,
    workers,
    queue,
    queueWaitS,
    onNotice,
    modules: sources.modules,
  });
  // An update that overlaps with missions takes one of the local threads. tfjs-node works on the main thread alone.
  const spare =
    queue === undefined ? null : new LocalJobRunner({ kinds: TRAINING_JOBS, workers: 1, modules: sources.modules });
  const learnerRunner = backend.name === 'wasm' ? (spare ?? runner) : null;
  let closed: Promise<unknown> | undefined;
  const close = (): Promise<unknown> => (closed ??= Promise.all([runner.close(), spare?.close()]));
  signal?.addEventListener('abort', close);
  try {
    folder.save(state);
    const log = new MetricsLog(out, progress.steps);
    const clock = new TrainingTimer(log.rows.at(-1));
    const describe = (): Promise<void> =>
      folder.describe(state, {
        backend: backend.name,
        complete: progress.steps === steps.length,
        last: log.rows.at(-1),
      });
    await describe();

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
    const trainer = new Trainer(state, sources, { runner, learnerRunner }, () => (flown++, report()));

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
      if (best) progress.best = { update, validationQ };
      progress.steps++;
      const { decisions } = progress;
      const row = log.add({ step: progress.steps, phase, update, decisions, ...clock.lap(step), ...metrics }, () =>
        folder.save(state, { best, start: phase === 'validation' && update === 0 }),
      );
      flown -= step.missions;
      report(row);
    }

    await describe();
    const best = progress.best && { path: folder.bestPath, ...progress.best };
    return { complete: progress.steps === steps.length, config, best, metrics: log.rows };
  } finally {
    signal?.removeEventListener('abort', close);
    await close();
  }
}
