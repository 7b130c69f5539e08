import { existsSync } from 'node:fs';
import { MANIFEST_FILE } from '../evaluation/folder.js';
import { checkpointModules } from '../evaluation/user-code.js';
import { pathFrom } from '../files/paths.js';
import { isSameFile } from '../files/same-file.js';
import { canonicalJson } from '../scenarios/model/hash.js';
import { InputError } from '../src/core/errors.js';
import type { Config, TrainConfig } from './config-schema.js';
import { loadConfig, modulesOf } from './config.js';
import { chooseBackend, type Backend } from './learner/backend.js';
import { checkGradients, checkLayers } from './learner/check-network.js';
import type { BackendRequest } from './option-values.js';
import type { TrainingFolder } from './output/folder.js';
import { following, isContentName, mapPaths, pathsOf, renamed, type NamedFiles } from './paths.js';
import { loadSources, type TrainingSources } from './sources.js';
import { savedConfig, TrainingState } from './state.js';
import { stepsOf } from './steps.js';

const differing = <T extends object>(now: T, before: T): string[] =>
  (Object.keys({ ...before, ...now }) as (keyof T & string)[]).filter(
    (key) => canonicalJson(now[key] ?? null) !== canonicalJson(before[key] ?? null),
  );

/** All settings that decide what a run learns. Where its files are does not. */
const decisive = (config: Config): Config =>
  mapPaths({ ...config, network: { ...config.network, checkGradients: true } }, () => 'a file');

/** The hashes of the inputs that are no files. */
function builtInInputs({ config, inputs }: NamedFiles): Record<string, string> {
  const paths = pathsOf(config);
  return Object.fromEntries(Object.entries(inputs).filter(([name]) => !paths.includes(name)));
}

/** The settings that differ, or else the inputs. A file is compared with the one in whose place it stands. */
function changesSince(before: NamedFiles, now: NamedFiles): string[] {
  const settings = differing(decisive(now.config), decisive(before.config));
  if (settings.length > 0) return settings;
  const hashes = pathsOf(before.config).map((path) => before.inputs[path]);
  const files = pathsOf(now.config).filter((path, i) => now.inputs[path] !== hashes[i]);
  return [...new Set(files), ...differing(builtInInputs(now), builtInInputs(before))];
}

/** Refuses a saved config whose files cannot be found, as when its folder has moved without them. */
function checkInPlace(config: Config, folder: string): void {
  const remedy = 'or resume with the config and options that began the run, naming the files where they are now.';
  if (pathsOf(config).some(isContentName)) {
    throw new InputError(`The run in ${folder} needs its ${MANIFEST_FILE} to find its files. Restore it, ${remedy}`);
  }
  const lost = pathsOf({ ...config, from: undefined }).find((path) => !existsSync(path));
  if (lost) {
    throw new InputError(
      `The run in ${folder} needs ${pathFrom(folder, lost)}, and there is no ${lost}. Put it there, ${remedy}`,
    );
  }
}

/** A new run, or the saved one if its config and inputs are still the same. One that has learned nothing may differ. */
export async function openRun(
  folder: TrainingFolder,
  options: { readonly config?: TrainConfig; readonly resume?: boolean; readonly backend?: BackendRequest },
): Promise<{ state: TrainingState; sources: TrainingSources; backend: Backend }> {
  const saved = folder.savedRun(options.resume ?? false);
  if (options.resume && !saved && !options.config) {
    throw new InputError(`${folder.path} holds no training run to resume. Check --out, or leave out --resume.`);
  }
  const before = saved && savedConfig(saved, folder.lastPath, folder.listedFiles());
  if (before && !options.config) checkInPlace(before.config, folder.path);
  const learned =
    before && (before.progress.decisions > 0 || (before.config.imitation && before.progress.steps > 0))
      ? before
      : undefined;
  const given = options.config ?? before?.config ?? {};
  const { backend: request = 'auto' } = options;
  // A built-in network learns faster in the kernel than on the native back end, even on one thread.
  const backend = await chooseBackend(request === 'auto' && !given.network?.module ? 'wasm' : request);
  const loaded = await loadConfig(given, 'config', learned?.config);
  // The defaults that come from the saved config follow their files to where the given one has them.
  const { config, code } = learned
    ? await loadConfig(given, 'config', following(learned.config, loaded.config))
    : loaded;
  const sources = await loadSources(config, code, learned?.inputs);
  const changes = before ? changesSince(before, { config, inputs: sources.hashes }) : [];

  if (saved && learned) {
    // The checkpoint itself has its modules' hashes, which an accepted edit replaces.
    const modules = Object.values(modulesOf(config));
    const changed = changes.filter((name) => !modules.includes(name));
    if (changed.length > 0) {
      throw new InputError(
        `The run in ${folder.path} began with another ${changed.join(', ')}. Resume it as it was, or choose another --out.`,
      );
    }
    checkpointModules(saved, folder.path, modulesOf(config));
  }
  // A run that has learned nothing loses nothing by a new start, so a mistake that stopped it at once can be mended in place.
  const resumes = saved && before && (learned || changes.length === 0);
  const paths = pathsOf(config);
  const state = resumes
    ? TrainingState.decode(
        saved,
        folder.lastPath,
        renamed(before, (_, place) => paths[place]),
        code,
      )
    : TrainingState.start(config, code, sources, folder.path);
  if (state.progress.steps < stepsOf(config).length) {
    // A run of an earlier release may have such layers, and goes on as it began.
    if (!learned || state.pilot.acceptedEdits?.length) checkLayers(state.learner.actor);
    checkGradients(state.learner.actor, config.network.checkGradients);
  }
  if (resumes && pathsOf(before.config).some((path, i) => !isSameFile(path, paths[i]))) folder.followFiles(state);
  return { state, sources, backend };
}
