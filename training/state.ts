import { dirname, relative, sep } from 'node:path';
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
import { Random } from '../src/core/random.js';
import { configSchema, migrateConfig, type Config } from './config-schema.js';
import { codecFor, modulesOf } from './config.js';
import { startFrom } from './first-actor.js';
import { ActorCritic } from './learner/actor-critic.js';
import { withPresentPaths } from './moved-paths.js';
import { criticInputSize, type CriticView } from './rollout/critic-input.js';
import type { TrainingSources } from './sources.js';

const progressSchema = z.object({
  /** How many of the run's steps are done. */
  steps: z.int().min(0),
  /** How many decisions PPO has learned from. */
  decisions: z.int().min(0),
  best: z.object({ update: z.int(), validationQ: z.number() }).nullable(),
});

const savedSchema = z.object({
  config: z.preprocess((config) => migrateConfig(Object(config), 'its config'), configSchema),
  inputs: z.record(z.string(), z.string()),
  progress: progressSchema,
  random: z.object({ c: z.number(), s0: z.number(), s1: z.number(), s2: z.number() }),
});

type Saved = z.infer<typeof savedSchema>;

const BEHAVIOR = 'behavior';

const savedOf = (file: TensorFile): Saved => savedSchema.parse(JSON.parse(file.metadata.training));

/** What a run began with, and how far it is. `path` is where its checkpoint was read. */
export const savedConfig = (bytes: Uint8Array, path: string): Saved =>
  withPresentPaths(openCheckpoint(bytes, path, savedOf), modulesOfCheckpoint(bytes, path).modules, dirname(path));

export const criticViewOf = ({ algorithm, network }: Config): Required<CriticView> => ({
  central: algorithm === 'mappo',
  nearby: network.criticSeesNearby ?? false,
});

/** All that is needed to resume a run. It holds no clock reading, so equal runs give equal files. */
export class TrainingState {
  readonly learner: ActorCritic;
  readonly pilot: ActorWithCodec;
  progress: Saved['progress'] = { steps: 0, decisions: 0, best: null };
  /** Where updates overlap with missions: the actor before the latest update, which flies the next one's missions. */
  behavior: ActorNetwork | null = null;

  /** `inputs` holds the content hash of each scenario, module and checkpoint that the config names. */
  private constructor(
    readonly config: Config,
    readonly code: UserCode,
    readonly inputs: Readonly<Record<string, string>>,
    pilot: Omit<ActorWithCodec, 'actor'>,
  ) {
    const { codec } = pilot;
    const criticInputs = criticInputSize(codec.network, criticViewOf(config));
    this.learner = new ActorCritic({ actor: codec.network, criticInputs, criticHidden: config.network.criticHidden });
    this.pilot = { ...pilot, actor: this.learner.actor };
  }

  /** A new run, whose checkpoints go into `folder`. */
  static start(
    config: Config,
    code: UserCode,
    { hashes, ownModules, first }: Pick<TrainingSources, 'hashes' | 'ownModules' | 'first'>,
    folder: string,
  ): TrainingState {
    const codec = codecFor(config, code, first?.codec);
    const modules = mapModules(modulesOf(config), (path) => relative(folder, path).replaceAll(sep, '/'));
    const state = new TrainingState(config, code, hashes, {
      codec,
      modules,
      moduleHashes: ownModules,
      acceptedEdits: [],
    });
    state.learner.randomize(config.seed);
    if (first) startFrom(state.learner.actor, first, String(config.from));
    const { initialStd } = config.network;
    if (initialStd !== undefined) state.learner.actor.weights.values.logStd?.fill(Math.log(initialStd));
    return state;
  }

  static decode(bytes: Uint8Array, name: string, code: UserCode = {}): TrainingState {
    const pilot = decodeActor(bytes, name, code);
    const { config, inputs, progress } = savedConfig(bytes, name);
    return openCheckpoint(bytes, name, (file) => {
      const state = new TrainingState(config, code, inputs, pilot);
      state.learner.load(file);
      state.learner.random = Random.fromState(savedOf(file).random);
      state.progress = progress;
      if (file.metadata[BEHAVIOR]) state.behavior = new ActorNetwork(pilot.codec.network).load(file, BEHAVIOR);
      return state;
    });
  }

  encode(): Uint8Array {
    const { config, inputs, progress, learner, behavior } = this;
    const training = JSON.stringify(savedSchema.parse({ config, inputs, progress, random: learner.random.state() }));
    return encodeCheckpoint(this.pilot, {
      metadata: { training, ...(behavior && { [BEHAVIOR]: 'true' }) },
      tensors: { ...learner.toTensors(), ...behavior?.toTensors(BEHAVIOR) },
    });
  }
}
