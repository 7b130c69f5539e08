import { z } from 'zod';
import { NETWORK_TYPES } from '../agents/learned/network-types.js';
import { TASK_NAMES } from '../envs/node/tasks.js';
import { isRecord } from '../envs/spaces/space.js';
import { InputError } from '../src/core/errors.js';
import { PROFILES } from '../src/protocol/specs.js';
import { PRESET_NAMES } from './option-values.js';

export const CONFIG_VERSION = 1;

const count = z.int().min(1);
const positive = z.number().positive();
const rate = z.number().min(0);
const widths = z.array(count.max(4096)).max(8);
const path = z.string().min(1);
/** An empty list stands for the scenario of the task or the options module. */
const scenarios = z.array(path);
/** A constant, or the values at the first and the last update with a straight line between. */
const schedule = z.union([rate, z.tuple([rate, rate])]);
/** A part of the environment, by name or with settings. The environment checks those. */
const part = z.union([z.string(), z.object({ type: z.string() }).catchall(z.json())]);

/** Checks a training config once its preset has been filled in. */
export const configSchema = z.strictObject({
  /** Of the config's format. */
  version: z.literal(CONFIG_VERSION).default(CONFIG_VERSION),
  /** Gives every field that is left out. */
  preset: z.enum(PRESET_NAMES).default('quick'),
  /** Decides the first weights, the training scenes, the exploration and the minibatches. */
  seed: z.int().min(0),
  /** `mappo`: the critic also sees `state()`. `ippo`: it sees only the drone's own observation. */
  algorithm: z.enum(['mappo', 'ippo']),
  /** A named task, which gives the environment in place of the preset's. */
  task: z.enum(TASK_NAMES).optional(),
  /** In place of a task: the path of a module whose default export is the options of `makeEnv`. */
  options: path.optional(),
  /** A checkpoint, a training folder or a built-in learned policy, whose actor the run starts from. */
  from: path.optional(),
  /** Options of `makeEnv`, laid over those of the task or the module. Where the module has code, they say `module`. */
  env: z.strictObject({
    /** The action mode: by name or with settings. */
    action: part,
    /** The parts of the observation, each by name or with settings. */
    observation: z.array(part),
    /** Simulated seconds for each step. */
    stepS: positive.optional(),
    /** The length of the vector that a drone broadcasts. */
    messageWidth: z.int().min(0).optional(),
    /** How many neighbours an observation holds. */
    neighborSlots: count.optional(),
    /** How many candidates are on offer at each decision. */
    candidateCount: count.optional(),
    /** The reward's terms, each by name or with settings. */
    reward: z.union([...part.options, z.array(part).min(1)]),
    /** The LiDAR's density. */
    profile: z.enum(PROFILES),
    /** Truncates an episode after this many steps. Null for no limit. */
    maxSteps: count.nullable(),
  }),
  /** The sizes of the actor and the critic. */
  network: z.strictObject({
    /** A built-in network. The default is `scorer` in `viewpoint` mode, `poses` or `voxels` in `guided` mode, else `perceptron`. */
    type: z.enum(NETWORK_TYPES).optional(),
    /** In place of a built-in one: the path of a module whose default export builds a tfjs model. */
    module: path.optional(),
    /** False lets a module's model have gradients that disagree with finite differences. */
    checkGradients: z.boolean().optional(),
    /** Gives the voxel network a GRU. */
    recurrent: z.boolean().optional(),
    /** Steps of the whole team that are learned from together, for messages and the GRU. The default is 8. */
    sequenceLength: count.optional(),
    /** Whether a central critic also sees how much score is left around the drone. */
    criticSeesNearby: z.boolean().optional(),
    /** The widths of the actor's hidden layers. A candidate scorer has one, and the voxel network two. */
    hidden: widths,
    /** The widths of the critic's hidden layers. */
    criticHidden: widths,
    /** A Gaussian actor's standard deviation at the start. With `from`, the default is that actor's. */
    initialStd: positive.optional(),
  }),
  /** Behavior cloning of a `teacher` before PPO, or null for none. */
  imitation: z
    .strictObject({
      /** Anything that `--policy` takes. */
      teacher: z.string().min(1),
      /** What the teacher flies. If the config has a `curriculum`, the default is what that flies. */
      scenarios: scenarios.default(['mixed:small']),
      /** How many missions the teacher flies. */
      missions: count.default(24),
      /** Rounds of DAgger after that. In each the student flies as many missions, and the teacher labels them. */
      daggerRounds: z.int().min(0).optional(),
      /** Passes over all examples so far, in each round. */
      epochs: count.default(12),
      /** Examples for each gradient step. */
      minibatchSize: count.default(128),
      /** At the first epoch. It then falls linearly. */
      learningRate: positive.default(0.003),
      /** The least mean entropy, in nats, that imitation leaves a candidate scorer, so that PPO explores. */
      minEntropy: rate.default(1.3),
      /** The least standard deviation that imitation leaves a Gaussian actor, so that PPO explores. */
      minStd: positive.default(0.2),
      /** The greatest one. */
      maxStd: positive.optional(),
    })
    .nullable(),
  /** Stages of PPO `updates`, each update on `missions` new missions that take the `scenarios` in turn. */
  curriculum: z.array(
    z.strictObject({ scenarios: scenarios.default([]), updates: count.max(1e6), missions: count.max(1e4) }),
  ),
  /** The hyperparameters of PPO. */
  ppo: z.strictObject({
    /** The discount over t seconds is γ = exp(−t / horizonS). */
    horizonS: positive,
    /** The weight of the other drones' rewards in each drone's own: 0 is selfish, and 1 is the team's sum. */
    teamShare: rate.max(1),
    /** The λ of generalized advantage estimation, applied once for each decision. */
    gaeLambda: rate.max(1),
    /** Passes over each update's decisions. */
    epochs: count,
    /** Decisions for each gradient step. */
    minibatchSize: count,
    /** The actor's: a number, or `[first, last]` for a linear schedule. */
    learningRate: schedule,
    /** The critic's, in the same form. */
    criticLearningRate: schedule,
    /** The critic's weight decay, as in AdamW. It smooths the values from step to step, and so the advantages. */
    criticWeightDecay: rate.max(100).optional(),
    /** The number of updates at the start in which only the critic learns. */
    criticWarmUp: z.int().min(0),
    /** The ε of the clipped surrogate objective. */
    clipRange: positive.max(1),
    /** The coefficient of the entropy bonus: a number, or `[first, last]`. */
    entropyCoef: schedule,
    /** Each network's gradient is clipped to this global norm. */
    maxGradNorm: positive,
    /** The actor skips an update's remaining epochs once its approximate KL divergence exceeds this. */
    targetKl: positive,
    /** Flies the next update's missions during this one, so with an actor that is one update behind. */
    overlap: z.boolean().optional(),
  }),
  /**
   * `missions` on `scenarios`, before the first update, after `every` so many, and after the last. If the config has a
   * `curriculum`, the default `scenarios` are what that flies.
   */
  validation: z.strictObject({ scenarios, missions: count.max(1e4), every: count }),
});

/** What releases up to 0.2.0 stored some fields as, by section. */
const OLD_NAMES: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  network: { deviation: 'initialStd' },
  imitation: { minibatch: 'minibatchSize', minDeviation: 'minStd' },
  ppo: { minibatch: 'minibatchSize', entropyWeight: 'entropyCoef', maxGradientNorm: 'maxGradNorm' },
};

/** A config from a file, a manifest or a checkpoint of any release, with today's names. */
export function migrateConfig(config: Record<string, unknown>, where: string): Record<string, unknown> {
  const migrated = { ...config };
  for (const [section, names] of Object.entries(OLD_NAMES)) {
    if (!isRecord(config[section])) continue;
    const fields = (migrated[section] = { ...config[section] });
    for (const [old, name] of Object.entries(names)) {
      if (fields[old] !== undefined && fields[name] !== undefined) {
        throw new InputError(`${where}: ${section}: "${name}" and "${old}" are one setting. Give only "${name}".`);
      }
      if (fields[old] !== undefined) fields[name] = fields[old];
      Reflect.deleteProperty(fields, old);
    }
  }
  return migrated;
}

/** A whole config, with its preset filled in. */
export type Config = z.output<typeof configSchema>;

/** Makes each field optional, and each field of a section too. */
type Sections<T> = { readonly [Key in keyof T]?: T[Key] extends readonly unknown[] ? T[Key] : Partial<T[Key]> };

/** What a user writes: a preset, and what to change in it. A list replaces the preset's whole list. */
export type TrainConfig = Sections<z.input<typeof configSchema>>;
