import { seedAt, SEEDS } from '../scenarios/model/seeds.js';
import { Random } from '../src/core/random.js';
import type { Config } from './config-schema.js';
import type { PpoSettings } from './learner/ppo.js';

/** A run is a fixed list of steps, and a checkpoint is written after each. */
export interface TrainingStep {
  readonly phase: 'imitation' | 'ppo' | 'validation';
  /** The number of PPO updates that are done once this step is. */
  readonly update: number;
  /** The missions take these in turn. */
  readonly scenarios: readonly string[];
  readonly missions: number;
  /** The number of training missions before this step. Each has a scene seed of its own. */
  readonly flownBefore: number;
}

export const totalUpdates = ({ curriculum }: Config): number =>
  curriculum.reduce((sum, { updates }) => sum + updates, 0);

export function stepsOf(config: Config): TrainingStep[] {
  const steps: TrainingStep[] = [];
  let update = 0;
  let flownBefore = 0;
  function add(
    phase: TrainingStep['phase'],
    { scenarios, missions }: Pick<TrainingStep, 'scenarios' | 'missions'>,
  ): void {
    steps.push({ phase, update, scenarios, missions, flownBefore });
    if (phase !== 'validation') flownBefore += missions;
  }
  const last = totalUpdates(config);
  const { imitation } = config;
  if (imitation) add('imitation', { ...imitation, missions: imitation.missions * (1 + (imitation.daggerRounds ?? 0)) });
  add('validation', config.validation);
  for (const stage of config.curriculum) {
    for (let i = 0; i < stage.updates; i++) {
      update++;
      add('ppo', stage);
      if (update % config.validation.every === 0 || update === last) add('validation', config.validation);
    }
  }
  return steps;
}

/** The settings of an update, counted from 1. */
export function settingsAt(config: Config, update: number): PpoSettings {
  const { ppo } = config;
  const share = (update - 1) / Math.max(1, totalUpdates(config) - 1);
  const at = (schedule: number | readonly [number, number]): number =>
    typeof schedule === 'number' ? schedule : schedule[0] + share * (schedule[1] - schedule[0]);
  return {
    ...ppo,
    learningRate: update <= ppo.criticWarmUp ? 0 : at(ppo.learningRate),
    criticLearningRate: at(ppo.criticLearningRate),
    entropyCoef: at(ppo.entropyCoef),
  };
}

/** The scene seed of a step's mission. Validation flies the same scenes each time, and training never repeats one. */
export function missionSeed(runSeed: number, step: TrainingStep, index: number): number {
  if (step.phase === 'validation') return seedAt(SEEDS.validation, index);
  return seedAt(SEEDS.train, new Random(runSeed, 'scenes').int(SEEDS.train.count) + step.flownBefore + index);
}
