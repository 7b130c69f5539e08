import * as tf from '@tensorflow/tfjs-core';
import { beforeAll, expect, test } from 'vitest';
import { softmax } from '../../../agents/learned/actor.js';
import { decodeTensorFile, encodeTensorFile } from '../../../nn/tensor-file.js';
import { Random } from '../../../src/core/random.js';
import type { Trajectory } from '../../../training/experience.js';
import { chooseBackend } from '../../../training/learner/backend.js';
import { Imitation } from '../../../training/learner/imitation.js';
import { ActorCritic } from '../../../training/learner/actor-critic.js';
import { ppoUpdate } from '../../../training/learner/ppo.js';
import { networkOf } from '../../agents/learned/random-actor.js';
import { homing, jobs } from './toy-tasks.js';

beforeAll(() => chooseBackend('wasm'));

type Task = typeof jobs | typeof homing;

const SETTINGS = {
  horizonS: 10,
  gaeLambda: 0.8,
  epochs: 3,
  minibatchSize: 128,
  learningRate: 0.01,
  criticLearningRate: 0.03,
  clipRange: 0.2,
  entropyCoef: 0.001,
  maxGradNorm: 1,
  targetKl: 0.1,
};

const learnerFor = ({ shape }: Task, seed = 1) =>
  new ActorCritic({ ...shape, actor: networkOf(shape.actor), criticHidden: [16] }, seed);
const play = (task: Task, { actor }: ActorCritic, count: number, seed: number, explore = true) =>
  Array.from({ length: count }, (_, i) => task.play(actor, new Random(seed, `${i}`), explore));
const total = (trajectories: Trajectory[], field: 'reward' | 'durationS') =>
  trajectories.flatMap(({ decisions }) => decisions).reduce((sum, decision) => sum + decision[field], 0);

test.each([1, 2])('PPO finds the best rate of reward among jobs of unequal length, seed %i', (seed) => {
  const learner = learnerFor(jobs, seed);
  const rate = (runs: Trajectory[]) => total(runs, 'reward') / total(runs, 'durationS');
  expect(rate(play(jobs, learner, 32, 0))).toBeLessThan(1.4);
  for (let update = 0; update < 25; update++) ppoUpdate(learner, play(jobs, learner, 16, update), SETTINGS);
  expect(rate(play(jobs, learner, 10, 99, false))).toBe(jobs.bestRate);
  expect(rate(play(jobs, learner, 32, 99))).toBeGreaterThan(0.95 * jobs.bestRate);
});

test('PPO homes in with a Gaussian, and the count of tensors stays flat', () => {
  const learner = learnerFor(homing);
  const tensors = tf.memory().numTensors;
  const meanReward = () => total(play(homing, learner, 100, 99, false), 'reward') / 100;
  expect(meanReward()).toBeLessThan(-1);
  for (let update = 0; update < 25; update++) {
    ppoUpdate(learner, play(homing, learner, 64, update), SETTINGS);
    expect(tf.memory().numTensors).toBe(tensors);
  }
  expect(meanReward()).toBeGreaterThan(-0.03);
});

test.each([
  ['a termination', null, 1],
  // With γ = 1/2, V = 1 + V/2.
  ['a truncation', Float32Array.of(0, 0), 2],
])('the critic learns the value before %s', (_, truncatedAt, value) => {
  const learner = learnerFor(homing);
  const [input, action] = [Float32Array.of(0, 0), Float32Array.of(0)];
  const decision = { input, criticInput: input, action, logProbability: 0, reward: 1, durationS: 10 * Math.LN2 };
  const before = structuredClone(learner.actor.toTensors());
  const settings = { ...SETTINGS, learningRate: 0, criticLearningRate: 0.05, epochs: 5 };
  for (let update = 0; update < 50; update++) ppoUpdate(learner, [{ decisions: [decision], truncatedAt }], settings);
  expect(learner.critic.values([input])[0]).toBeCloseTo(value, 1);
  expect(learner.actor.toTensors()).toEqual(before);
});

/** How much likelier the first of two jobs becomes, when an earlier actor took it with probability `before`. */
function shiftAfterStaleUpdate(before: number, overlap: boolean) {
  const learner = learnerFor(jobs);
  learner.critic.weights.values['output.kernel'].fill(0);
  const input = Float32Array.of(0, 1, 0, 0, 1, 0, 0, 0, 0, 1, 1, 0, 0);
  const once = (choice: number, reward: number, probability: number) => ({
    decisions: [
      {
        input,
        criticInput: Float32Array.of(0),
        action: Float32Array.of(choice),
        logProbability: Math.log(probability),
        reward,
        durationS: 1,
      },
    ],
    truncatedAt: null,
  });
  // Each job pays 1 once and −1 once, but only the first job's gain is from the earlier actor.
  const flown = [once(0, 1, before), once(0, -1, 0.5), once(1, 1, 0.5), once(1, -1, 0.5)];
  ppoUpdate(learner, flown, { ...SETTINGS, epochs: 1, learningRate: 0.001, entropyCoef: 0, overlap });
  return softmax(learner.actor.policy()(input).logits!)[0] - 0.5;
}

test('with overlap, a sample counts more the likelier the present actor is to take its action', () => {
  expect(shiftAfterStaleUpdate(0.3, true)).toBeGreaterThan(0.01);
  expect(shiftAfterStaleUpdate(0.8, true)).toBeLessThan(-0.01);
});

test('without it, the ratio is the present probability over the earlier one, and a gain beyond the clip is ignored', () => {
  expect(shiftAfterStaleUpdate(0.45, false)).toBeGreaterThan(0.01);
  expect(shiftAfterStaleUpdate(0.6, false)).toBeLessThan(-0.01);
  expect(shiftAfterStaleUpdate(0.3, false)).toBeLessThan(-0.01);
});

test('the entropy bonus widens a Gaussian where no action is better than another', () => {
  const learner = learnerFor(homing);
  learner.critic.weights.values['output.kernel'].fill(0);
  const unpaid = play(homing, learner, 8, 0).map(({ decisions }) => ({
    decisions: decisions.map((decision) => ({ ...decision, reward: 0 })),
    truncatedAt: null,
  }));
  const [before] = learner.actor.weights.values.logStd;
  ppoUpdate(learner, unpaid, SETTINGS);
  expect(learner.actor.weights.values.logStd[0] - before).toBeCloseTo(SETTINGS.epochs * SETTINGS.learningRate, 2);
});

test.each([
  [1e-12, 1],
  [100, 3],
])('at a target KL of %d the actor learns for %i epochs, and the critic for all', (targetKl, epochs) => {
  const learner = learnerFor(homing);
  ppoUpdate(learner, play(homing, learner, 8, 0), { ...SETTINGS, minibatchSize: 8, targetKl });
  const tensors = learner.toTensors();
  expect(['actor', 'critic'].map((name) => tensors[`adam.${name}.steps`].values[0])).toEqual([2 * epochs, 6]);
});

test('a restored learner goes on exactly as the original', () => {
  const [original, restored] = [learnerFor(jobs), learnerFor(jobs, 2)];
  ppoUpdate(original, play(jobs, original, 4, 0), SETTINGS);
  restored.load(decodeTensorFile(encodeTensorFile({ metadata: {}, tensors: original.toTensors() })));
  restored.random = Random.fromState(original.random.state());
  for (const learner of [original, restored]) ppoUpdate(learner, play(jobs, learner, 4, 1), SETTINGS);
  expect(restored.toTensors()).toEqual(original.toTensors());
});

test('a NaN reward stops the update before anything changes', () => {
  const learner = learnerFor(jobs);
  const [{ decisions }] = play(jobs, learner, 1, 0);
  const poisoned = { decisions: [...decisions, { ...decisions[0], reward: NaN }], truncatedAt: null };
  expect(() => ppoUpdate(learner, [poisoned], SETTINGS)).toThrow('a reward became NaN');
  expect(learner.toTensors()).toEqual(learnerFor(jobs).toTensors());
});

test("imitation takes over the teacher's choice, and keeps the entropy that PPO needs", () => {
  const learner = learnerFor(jobs);
  const random = new Random(1);
  const examples = Array.from({ length: 100 }, () => {
    const { offered, input } = jobs.offer(random);
    return { input, action: Float32Array.of(offered.findIndex(({ reward }) => reward === 4)) };
  });
  const imitation = new Imitation(learner, {
    epochs: 10,
    minibatchSize: 25,
    learningRate: 0.03,
    minEntropy: 0.5,
    minStd: 1,
  });
  imitation.fit(examples);
  const metrics = imitation.finish();
  expect(metrics.agreement).toBe(1);
  expect(metrics.imitationLoss).toBeLessThan(0.05);
  const probabilities = softmax(learner.actor.policy()(examples[0].input).logits!).filter((p) => p > 0);
  expect(probabilities.reduce((sum, p) => sum - p * Math.log(p), 0)).toBeCloseTo(0.5, 1);
});
