import { checkpointModules } from '../evaluation/user-code.js';
import { canonicalJson } from '../scenarios/model/hash.js';
import { InputError } from '../src/core/errors.js';
import type { Config, TrainConfig } from './config-schema.js';
import { loadConfig, modulesOf } from './config.js';
import { chooseBackend, type Backend } from './learner/backend.js';
import { checkGradients, checkLayers } from './learner/check-network.js';
import type { BackendRequest } from './option-values.js';
import type { TrainingFolder } from './output/folder.js';
import { loadSources, type TrainingSources } from './sources.js';
import { savedConfig, TrainingState } from './state.js';
import { stepsOf } from './steps.js';

const differing = <T extends object>(now: T, before: T): string[] =>
  (Object.keys({ ...before, ...now }) as (keyof T & string)[]).filter(
    (key) => canonicalJson(now[key] ?? null) !== canonicalJson(before[key] ?? null),
  );

/** All that decides what a run learns. */
const decisive = (config: Config): Config => ({ ...config, network: { ...config.network, checkGradients: true } });

/** A new run, or the saved one if its config and inputs are still the same. One that has learned nothing may differ. */
export async function openRun(
  folder: TrainingFolder,
  options: { readonly config?: TrainConfig; readonly resume?: boolean; readonly backend?: BackendRequest },
): Promise<{ state: TrainingState; sources: TrainingSources; backend: Backend }> {
  const saved = folder.savedRun(options.resume ?? false);
  if (options.resume && !saved && !options.config) {
    throw new InputError(`${folder.path} holds no training run to resume. Check --out, or leave out --resume.`);
  }
  const before = saved && savedConfig(saved, folder.lastPath);
  const learned =
    before && (before.progress.decisions > 0 || (before.config.imitation && before.progress.steps > 0))
      ? before
      : undefined;
  const given = options.config ?? before?.config ?? {};
  const { backend: request = 'auto' } = options;
  // A built-in network learns faster in the kernel than on the native back end, even on one thread.
  const backend = await chooseBackend(request === 'auto' && !given.network?.module ? 'wasm' : request);
  const { config, code } = await loadConfig(given, 'config', learned?.config);
  const sources = await loadSources(config, code, learned?.inputs);
  const isSame =
    before &&
    differing(decisive(config), decisive(before.config)).length + differing(sources.hashes, before.inputs).length === 0;

  if (saved && learned) {
    const settings = differing(decisive(config), decisive(learned.config));
    // The checkpoint itself has its modules' hashes, which an accepted edit replaces.
    const modules = Object.values(modulesOf(config));
    const changed =
      settings.length > 0
        ? settings
        : differing(sources.hashes, learned.inputs).filter((name) => !modules.includes(name));
    if (changed.length > 0) {
      throw new InputError(
        `The run in ${folder.path} began with another ${changed.join(', ')}. Resume it as it was, or choose another --out.`,
      );
    }
    checkpointModules(saved, folder.path, modulesOf(config));
  }
  // A run that has learned nothing loses nothing by a new start, so a mistake that stopped it at once can be mended in place.
  const resumes = saved && (learned || isSame);
  const state = resumes
    ? TrainingState.decode(saved, folder.lastPath, code)
    : TrainingState.start(config, code, sources, folder.path);
  if (state.progress.steps < stepsOf(config).length) {
    // A run of an earlier release may have such layers, and goes on as it began.
    if (!learned || state.pilot.acceptedEdits?.length) checkLayers(state.learner.actor);
    checkGradients(state.learner.actor, config.network.checkGradients);
  }
  return { state, sources, backend };
}
