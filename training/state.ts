import { dirname } from 'node:path';
import { z } from 'zod';
import { ActorNetwork } from '../agents/learned/actor.js';
import {
  decodeActor,
  encodeCheckpoint,
  modulesOfCheckpoint,
  openCheckpoint,
  type ActorWithCodec,
} from '../agents/learned/checkpoint.js';
import type { UserCode } from '../agents/learned/codec.js';
import type { TensorFile } from '../nn/tensor-file.js';
import { mapModules } from '../evaluation/user-code.js';
import type { TaskIdentity } from '../envs/task-identity.js';
import { pathFrom, resolveFrom } from '../files/paths.js';
import { Random } from '../src/core/random.js';
import type { Config } from './config-schema.js';
import { codecFor, modulesOf } from './config.js';
import { startFrom } from './first-actor.js';
import { ActorCritic } from './learner/actor-critic.js';
import { presentPaths } from './moved-paths.js';
import { taskOfRun } from './output/task.js';
import { contentName, isContentName, pathsOf, namedFilesSchema, renamed, type NamedFiles } from './paths.js';
import { criticInputSize, type CriticView } from './rollout/critic-input.js';
import type { TrainingSources } from './sources.js';

const progressSchema = z.object({
  /** How many of the run's steps are done. */
  steps: z.int().min(0),
  /** How many decisions PPO has learned from. */
  decisions: z.int().min(0),
  best: z.object({ update: z.int(), validationQ: z.number() }).nullable(),
});

const savedSchema = namedFilesSchema.extend({
  progress: progressSchema,
  random: z.object({ c: z.number(), s0: z.number(), s1: z.number(), s2: z.number() }),
});

type Saved = z.infer<typeof savedSchema>;

const BEHAVIOR = 'behavior';

const savedOf = (file: TensorFile): Saved => savedSchema.parse(JSON.parse(file.metadata.training));

/**
 * What a run began with, and how far it is. `path` is where its checkpoint was read, and `listed` is what its manifest
 * says. Each file that those two locate has its absolute path.
 */
export function savedConfig(bytes: Uint8Array, path: string, listed?: NamedFiles): Saved {
  const [saved, folder] = [openCheckpoint(bytes, path, savedOf), dirname(path)];
  const { modules } = modulesOfCheckpoint(bytes, path);
  if (!pathsOf(saved.config).some(isContentName)) return renamed(saved, presentPaths(saved.config, modules, folder));
  const { options, network } = modulesOf(saved.config);
  const paths = listed ? pathsOf(listed.config) : [];
  return renamed(saved, (name, place) => {
    const module = name === options ? modules.options : name === network ? modules.network : undefined;
    const stored = module ?? (listed?.inputs[paths[place]] === saved.inputs[name] ? paths[place] : undefined);
    return stored ? resolveFrom(folder, stored) : name;
  });
}

export const criticViewOf = ({ algorithm, network }: Config): Required<CriticView> => ({
  central: algorithm === 'mappo',
  nearby: network.criticSeesNearby ?? false,
});

/** All that is needed to resume a run. It holds no clock reading, so equal runs give equal files. */
export class TrainingState {
  readonly config: Config;
  /** The config and the content hash of each input, with paths from the run's folder. */
  readonly stored: NamedFiles;
  readonly task: TaskIdentity;
  readonly learner: ActorCritic;
  readonly pilot: ActorWithCodec;
  progress: Saved['progress'] = { steps: 0, decisions: 0, best: null };
  /** Where updates overlap with missions: the actor before the latest update, which flies the next one's missions. */
  behavior: ActorNetwork | null = null;

  private constructor(
    { config, inputs }: NamedFiles,
    readonly code: UserCode,
    { codec, moduleHashes, acceptedEdits = [] }: Omit<ActorWithCodec, 'actor' | 'modules'>,
    folder: string,
  ) {
    this.config = config;
    this.stored = renamed({ config, inputs }, (path) => pathFrom(folder, path));
    this.task = taskOfRun(config, code, folder);
    const modules = mapModules(modulesOf(this.stored.config), String);
    const criticInputs = criticInputSize(codec.network, criticViewOf(config));
    this.learner = new ActorCritic({ actor: codec.network, criticInputs, criticHidden: config.network.criticHidden });
    this.pilot = { actor: this.learner.actor, codec, modules, moduleHashes, acceptedEdits };
  }

  /** A new run, whose checkpoints go into `folder`. */
  static start(
    config: Config,
    code: UserCode,
    { hashes, ownModules, first }: Pick<TrainingSources, 'hashes' | 'ownModules' | 'first'>,
    folder: string,
  ): TrainingState {
    const codec = codecFor(config, code, first?.codec);
    const state = new TrainingState({ config, inputs: hashes }, code, { codec, moduleHashes: ownModules }, folder);
    state.learner.randomize(config.seed);
    if (first) startFrom(state.learner.actor, first, String(config.from));
    const { initialStd } = config.network;
    if (initialStd !== undefined) state.learner.actor.weights.values.logStd?.fill(Math.log(initialStd));
    return state;
  }

  /** The run whose checkpoint was read at `path`. `saved` says where its files are now. */
  static decode(bytes: Uint8Array, path: string, saved: Saved, code: UserCode = {}): TrainingState {
    const pilot = decodeActor(bytes, path, code);
    return openCheckpoint(bytes, path, (file) => {
      const state = new TrainingState(saved, code, pilot, dirname(path));
      state.learner.load(file);
      state.learner.random = Random.fromState(saved.random);
      state.progress = saved.progress;
      if (file.metadata[BEHAVIOR]) state.behavior = new ActorNetwork(pilot.codec.network).load(file, BEHAVIOR);
      return state;
    });
  }

  encode(): Uint8Array {
    const { stored, progress, learner, behavior } = this;
    const files = renamed(stored, (path) => contentName(stored.inputs[path]));
    const training = JSON.stringify(savedSchema.parse({ ...files, progress, random: learner.random.state() }));
    return encodeCheckpoint(this.pilot, {
      metadata: { training, ...(behavior && { [BEHAVIOR]: 'true' }) },
      tensors: { ...learner.toTensors(), ...behavior?.toTensors(BEHAVIOR) },
    });
  }
}
