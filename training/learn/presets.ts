import type { TrainConfig } from './config.js';

export const PRESET_NAMES = ['quick', 'velocity', 'mappo'] as const;

/** A candidate scorer from scratch, in a few minutes. */
const quick = {
  seed: 0,
  algorithm: 'mappo',
  env: {
    action: 'viewpoint',
    observation: [{ type: 'mission', boxes: 1 }, 'neighbors', 'candidates'],
    neighborSlots: 1,
    candidateCount: 16,
    reward: ['captured', { type: 'crash', weight: 50 }],
    profile: 'fast',
    maxSteps: null,
  },
  network: { hidden: [32], criticHidden: [64, 64], deviation: 0.5 },
  imitation: null,
  curriculum: [
    { scenarios: ['mixed:tiny'], updates: 15, missions: 12 },
    { scenarios: ['mixed:small'], updates: 20, missions: 8 },
  ],
  ppo: {
    horizonS: 15,
    teamShare: 0,
    gaeLambda: 0.8,
    epochs: 4,
    minibatch: 256,
    learningRate: [0.003, 0.0003],
    criticLearningRate: 0.002,
    criticWarmUp: 0,
    clipRange: 0.2,
    entropyWeight: [0.01, 0],
    maxGradientNorm: 1,
    targetKl: 0.05,
  },
  validation: { scenarios: ['mixed:small'], missions: 10, every: 12 },
} satisfies TrainConfig;

const ONE_SMALL_SCENE = ['mbs:scale=0.45:budgetS=60:points=600:explorers=1:photographers=1'];

/** A Gaussian policy that flies and aims by itself, from scratch. Minutes are enough for one scene, but not for all. */
const velocity = {
  ...quick,
  env: {
    action: { type: 'velocity', maxSpeedMps: 4 },
    observation: [
      'odometry',
      'gimbal',
      { type: 'mission', boxes: 1 },
      { type: 'voxels', size: 3, cellM: 4 },
      'neighbors',
      'messages',
    ],
    stepS: 1,
    neighborSlots: 1,
    messageWidth: 1,
    reward: ['captured', { type: 'crash', weight: 20 }],
    profile: 'fast',
    maxSteps: null,
  },
  network: { hidden: [64, 64], criticHidden: [64, 64], deviation: 0.35 },
  curriculum: [{ scenarios: ONE_SMALL_SCENE, updates: 40, missions: 16 }],
  ppo: { ...quick.ppo, gaeLambda: 0.9, learningRate: [0.001, 0.0001], entropyWeight: 0 },
  validation: { scenarios: ONE_SMALL_SCENE, missions: 8, every: 10 },
} satisfies TrainConfig;

/** One mission in eight has a larger fleet and scene, so that those are not strange to the actor. */
const MOSTLY_SMALL = [...Array<string>(7).fill('mixed:small'), 'mixed:medium:budgetS=150'];

/** What made the built-in policy `mappo`. */
const mappo = {
  ...quick,
  imitation: { teacher: 'sweep', scenarios: MOSTLY_SMALL, missions: 32 },
  curriculum: [
    { scenarios: ['mixed:tiny', 'mixed:small'], updates: 20, missions: 16 },
    { scenarios: MOSTLY_SMALL, updates: 80, missions: 16 },
  ],
  ppo: {
    ...quick.ppo,
    horizonS: 20,
    teamShare: 0.5,
    gaeLambda: 0.85,
    epochs: 3,
    minibatch: 512,
    learningRate: [0.002, 0.0001],
    criticLearningRate: [0.002, 0.0005],
    criticWarmUp: 3,
    entropyWeight: [0.005, 0],
  },
  validation: { scenarios: ['mixed:small'], missions: 40, every: 20 },
} satisfies TrainConfig;

export const PRESETS: Readonly<Record<(typeof PRESET_NAMES)[number], object>> = { quick, velocity, mappo };
