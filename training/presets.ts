import type { TrainConfig } from './config-schema.js';
import type { PRESET_NAMES } from './option-values.js';

/** Trains a candidate scorer from scratch, in a few minutes. */
const quick = {
  seed: 0,
  algorithm: 'mappo',
  env: {
    action: 'viewpoint',
    observation: [{ type: 'mission', boxes: 1 }, 'neighbors', 'candidates'],
    neighborSlots: 1,
    candidateCount: 32,
    reward: ['captured', { type: 'crash', weight: 50 }],
    profile: 'fast',
    maxSteps: null,
  },
  network: { hidden: [32], criticHidden: [64, 64], initialStd: 0.5 },
  imitation: null,
  curriculum: [
    { scenarios: ['mixed:tiny'], updates: 25, missions: 8 },
    { scenarios: ['mixed:small'], updates: 75, missions: 8 },
  ],
  ppo: {
    horizonS: 30,
    teamShare: 0.5,
    gaeLambda: 0.6,
    epochs: 2,
    minibatchSize: 256,
    learningRate: [0.003, 0.0002],
    criticLearningRate: [0.003, 0.001],
    criticWarmUp: 0,
    clipRange: 0.2,
    entropyCoef: 0.01,
    maxGradNorm: 1,
    targetKl: 0.05,
  },
  validation: { scenarios: ['mixed:small'], missions: 16, every: 25 },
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
  network: { hidden: [64, 64], criticHidden: [64, 64], initialStd: 0.35 },
  curriculum: [{ scenarios: ONE_SMALL_SCENE, updates: 40, missions: 16 }],
  ppo: {
    ...quick.ppo,
    horizonS: 15,
    teamShare: 0,
    gaeLambda: 0.9,
    epochs: 4,
    learningRate: [0.001, 0.0001],
    criticLearningRate: 0.002,
    entropyCoef: 0,
  },
  validation: { scenarios: ONE_SMALL_SCENE, missions: 8, every: 10 },
} satisfies TrainConfig;

/** Two missions in sixteen have a larger fleet or time to finish, so that the actor has met both. */
const MOSTLY_SMALL = ['mixed:medium:budgetS=150', 'mixed:tiny:budgetS=300', ...Array<string>(14).fill('mixed:small')];

/** What made the built-in policy `mappo`. */
const mappo = {
  ...quick,
  imitation: { teacher: 'sweep', scenarios: MOSTLY_SMALL, missions: 64 },
  curriculum: [{ scenarios: MOSTLY_SMALL, updates: 150, missions: 16 }],
  ppo: {
    ...quick.ppo,
    horizonS: 40,
    teamShare: 0.7,
    learningRate: [0.002, 0.0001],
    criticLearningRate: [0.002, 0.0005],
    criticWarmUp: 3,
  },
  validation: { scenarios: ['mixed:small'], missions: 80, every: 50 },
} satisfies TrainConfig;

/** Trains the voxel network from scratch, in under ten CPU minutes on its default task. */
const guided = {
  seed: 0,
  algorithm: 'mappo',
  task: 'solo-v1',
  network: { hidden: [128, 128], criticHidden: [128, 64], criticSeesNearby: true, initialStd: 0.4 },
  imitation: null,
  curriculum: [{ updates: 120, missions: 24 }],
  ppo: {
    horizonS: 20,
    teamShare: 0.3,
    gaeLambda: 0.75,
    epochs: 1,
    minibatchSize: 256,
    learningRate: [0.0006, 0.00005],
    criticLearningRate: [0.001, 0.0003],
    criticWarmUp: 0,
    clipRange: 0.2,
    entropyCoef: 0,
    maxGradNorm: 1,
    targetKl: 0.1,
    overlap: true,
  },
  validation: { scenarios: [], missions: 40, every: 40 },
} satisfies TrainConfig;

/** Trains the voxel network for a team, from an imitation of `reactive`. */
const voxelTeam = {
  ...guided,
  task: 'team-v1',
  imitation: {
    teacher: 'reactive',
    missions: 32,
    daggerRounds: 4,
    epochs: 2,
    minibatchSize: 256,
    learningRate: 0.002,
    maxStd: 0.25,
  },
  curriculum: [{ updates: 250, missions: 32 }],
  ppo: { ...guided.ppo, minibatchSize: 1024, learningRate: [0.0004, 0.00002], criticWarmUp: 2 },
  validation: { scenarios: [], missions: 48, every: 25 },
} satisfies TrainConfig;

/** Trains the pose network from scratch, in a few minutes on its default task. */
const poses = {
  ...guided,
  task: 'solo-v2',
  network: { ...guided.network, hidden: [32] },
  curriculum: [{ updates: 40, missions: 16 }],
  ppo: {
    ...guided.ppo,
    teamShare: 0.4,
    gaeLambda: 0.55,
    epochs: 2,
    minibatchSize: 512,
    learningRate: [0.002, 0.0001],
    criticLearningRate: [0.002, 0.0005],
    criticWeightDecay: 1,
    overlap: false,
  },
} satisfies TrainConfig;

/** What made the built-in policy `mappo-voxels`. */
const poseTeam = {
  ...poses,
  task: 'team-v2',
  imitation: { teacher: 'sweep', missions: 16, daggerRounds: 3, epochs: 2, minEntropy: 0 },
  curriculum: [{ updates: 200, missions: 16 }],
  ppo: { ...poses.ppo, criticWarmUp: 2 },
  validation: { scenarios: [], missions: 48, every: 200 },
} satisfies TrainConfig;

export const PRESETS: Readonly<Record<(typeof PRESET_NAMES)[number], TrainConfig>> = {
  quick,
  velocity: velocity as TrainConfig,
  mappo,
  guided,
  'mappo-voxels': voxelTeam,
};

/** What the presets `guided` and `mappo-voxels` are in an environment that observes `surfaces`, as the `-v2` tasks do. */
export const POSE_PRESETS: Readonly<Partial<typeof PRESETS>> = { guided: poses, 'mappo-voxels': poseTeam };
