import { z } from 'zod';
import { decodeActor, encodeCheckpoint, openCheckpoint, type ActorWithCodec } from '../agents/learned/checkpoint.js';
import { Random } from '../src/core/random.js';
import { configSchema, type Config } from './config-schema.js';
import { codecFor } from './config.js';
import { ActorCritic } from './learner/actor-critic.js';
import { criticInputSize } from './rollout/rollout.js';

const progressSchema = z.object({
  /** How many of the run's steps are done. */
  steps: z.int().min(0),
  /** How many decisions PPO has learned from. */
  decisions: z.int().min(0),
  best: z.object({ update: z.int(), validationQ: z.number() }).nullable(),
});

const savedSchema = z.object({
  config: configSchema,
  inputs: z.record(z.string(), z.string()),
  progress: progressSchema,
  random: z.object({ c: z.number(), s0: z.number(), s1: z.number(), s2: z.number() }),
});

/** All that is needed to resume a run. It holds no clock reading, so equal runs give equal files. */
export class TrainingState {
  readonly learner: ActorCritic;
  readonly pilot: ActorWithCodec;
  progress: z.infer<typeof progressSchema> = { steps: 0, decisions: 0, best: null };

  /** `inputs` holds the content hash of each scenario and teacher that the config names. */
  constructor(
    readonly config: Config,
    readonly inputs: Readonly<Record<string, string>>,
    codec = codecFor(config),
  ) {
    const criticInputs = criticInputSize(codec.shape, config.algorithm === 'mappo');
    const { criticHidden, deviation } = config.network;
    this.learner = new ActorCritic({ actor: codec.shape, criticInputs, criticHidden }, config.seed);
    if (codec.shape.kind === 'gaussian') this.learner.actor.weights.values.logDeviation.fill(Math.log(deviation));
    this.pilot = { actor: this.learner.actor, codec };
  }

  static decode(bytes: Uint8Array, name: string): TrainingState {
    const { codec } = decodeActor(bytes, name);
    return openCheckpoint(bytes, name, (file) => {
      const { config, inputs, progress, random } = savedSchema.parse(JSON.parse(file.metadata.training));
      const state = new TrainingState(config, inputs, codec);
      state.learner.load(file);
      state.learner.random = Random.fromState(random);
      state.progress = progress;
      return state;
    });
  }

  encode(): Uint8Array {
    const { config, inputs, progress, learner } = this;
    const training = JSON.stringify(savedSchema.parse({ config, inputs, progress, random: learner.random.state() }));
    return encodeCheckpoint(this.pilot, { metadata: { training }, tensors: learner.toTensors() });
  }
}
