import { expect, test } from 'vitest';
import { softmax } from '../../../agents/learned/actor.js';
import { kernelEngine } from '../../../nn/engine.js';
import { decodeTensorFile, encodeTensorFile } from '../../../nn/tensor-file.js';
import { Random } from '../../../src/core/random.js';
import type { Trajectory } from '../../../training/experience.js';
import { ActorCritic } from '../../../training/learner/actor-critic.js';
import { Imitation } from '../../../training/learner/imitation.js';
import { Ppo, type PpoSettings } from '../../../training/learner/ppo.js';
import { samplesOf } from '../../../training/learner/samples.js';
import { soloCrew } from '../../../training/learner/session.js';
import { decisionsOf } from '../../../training/packing.js';
import { networkOf } from '../../agents/learned/random-actor.js';
import { homing, jobs } from './toy-tasks.js';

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
  new ActorCritic({ ...shape, actor: networkOf(shape.actor), criticHidden: [16] }).randomize(seed);
const ppoUpdate = async (learner: ActorCritic, flown: Trajectory[], settings: PpoSettings, shardSize = 32) =>
  new Ppo(learner, soloCrew(learner, kernelEngine, shardSize)).update(
    [samplesOf(decisionsOf(flown), learner.actor.network)],
    settings,
  );
/** A copy, since a clone of the tensors would share their memory. */
const bytesOf = (part: Pick<ActorCritic, 'toTensors'>) => encodeTensorFile({ metadata: {}, tensors: part.toTensors() });
const play = (task: Task, { actor }: ActorCritic, count: number, seed: number, explore = true) =>
  Array.from({ length: count }, (_, i) => task.play(actor, new Random(seed, `${i}`), explore));
const total = (trajectories: Trajectory[], field: 'reward' | 'durationS') =>
  trajectories.flatMap(({ decisions }) => decisions).reduce((sum, decision) => sum + decision[field], 0);

test.each([1, 2])('PPO finds the best rate of reward among jobs of unequal length, seed %i', async (seed) => {
  const learner = learnerFor(jobs, seed);
  const rate = (runs: Trajectory[]) => total(runs, 'reward') / total(runs, 'durationS');
  expect(rate(play(jobs, learner, 32, 0))).toBeLessThan(1.4);
  for (let update = 0; update < 25; update++) await ppoUpdate(learner, play(jobs, learner, 16, update), SETTINGS);
  expect(rate(play(jobs, learner, 10, 99, false))).toBe(jobs.bestRate);
  expect(rate(play(jobs, learner, 32, 99))).toBeGreaterThan(0.95 * jobs.bestRate);
});

test('PPO homes in with a Gaussian', async () => {
  const learner = learnerFor(homing);
  const meanReward = () => total(play(homing, learner, 100, 99, false), 'reward') / 100;
  expect(meanReward()).toBeLessThan(-1);
  for (let update = 0; update < 25; update++) await ppoUpdate(learner, play(homing, learner, 64, update), SETTINGS);
  expect(meanReward()).toBeGreaterThan(-0.03);
});

test.each([
  ['a termination', null, 1],
  // With γ = 1/2, V = 1 + V/2.
  ['a truncation', Float32Array.of(0, 0), 2],
])('the critic learns the value before %s', async (_, truncatedAt, value) => {
  const learner = learnerFor(homing);
  const [input, action] = [Float32Array.of(0, 0), Float32Array.of(0)];
  const decision = { input, criticInput: input, action, logProbability: 0, reward: 1, durationS: 10 * Math.LN2 };
  const before = bytesOf(learner.actor);
  const settings = { ...SETTINGS, learningRate: 0, criticLearningRate: 0.05, epochs: 5 };
  for (let update = 0; update < 50; update++)
    await ppoUpdate(learner, [{ decisions: [decision], truncatedAt }], settings);
  const { critic } = learner;
  const predicted = kernelEngine.inference(critic.weights)(critic.forward([input])).value!;
  expect(critic.inRewardUnits(predicted[0])).toBeCloseTo(value, 1);
  expect(bytesOf(learner.actor)).toEqual(before);
});

/** How much likelier the first of two jobs becomes, when an earlier actor took it with probability `before`. */
async function shiftAfterStaleUpdate(before: number, overlap: boolean) {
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
  await ppoUpdate(learner, flown, { ...SETTINGS, epochs: 1, learningRate: 0.001, entropyCoef: 0, overlap });
  return softmax(learner.actor.policy()(input).logits!)[0] - 0.5;
}

test('with overlap, a sample counts more the likelier the present actor is to take its action', async () => {
  expect(await shiftAfterStaleUpdate(0.3, true)).toBeGreaterThan(0.01);
  expect(await shiftAfterStaleUpdate(0.8, true)).toBeLessThan(-0.01);
});

test('without it, the ratio is the present probability over the earlier one, and a gain beyond the clip is ignored', async () => {
  expect(await shiftAfterStaleUpdate(0.45, false)).toBeGreaterThan(0.01);
  expect(await shiftAfterStaleUpdate(0.6, false)).toBeLessThan(-0.01);
  expect(await shiftAfterStaleUpdate(0.3, false)).toBeLessThan(-0.01);
});

test('the entropy bonus widens a Gaussian where no action is better than another', async () => {
  const learner = learnerFor(homing);
  learner.critic.weights.values['output.kernel'].fill(0);
  const unpaid = play(homing, learner, 8, 0).map(({ decisions }) => ({
    decisions: decisions.map((decision) => ({ ...decision, reward: 0 })),
    truncatedAt: null,
  }));
  const [before] = learner.actor.weights.values.logStd;
  await ppoUpdate(learner, unpaid, SETTINGS);
  expect(learner.actor.weights.values.logStd[0] - before).toBeCloseTo(SETTINGS.epochs * SETTINGS.learningRate, 2);
});

test.each([
  [1e-12, 1],
  [100, 3],
])('at a target KL of %d the actor learns for %i epochs, and the critic for all', async (targetKl, epochs) => {
  const learner = learnerFor(homing);
  await ppoUpdate(learner, play(homing, learner, 8, 0), { ...SETTINGS, minibatchSize: 8, targetKl });
  const tensors = learner.toTensors();
  expect(['actor', 'critic'].map((name) => tensors[`adam.${name}.steps`].values[0])).toEqual([2 * epochs, 6]);
});

test('a restored learner goes on exactly as the original', async () => {
  const [original, restored] = [learnerFor(jobs), learnerFor(jobs, 2)];
  await ppoUpdate(original, play(jobs, original, 4, 0), SETTINGS);
  restored.load(decodeTensorFile(bytesOf(original)));
  restored.random = Random.fromState(original.random.state());
  for (const learner of [original, restored]) await ppoUpdate(learner, play(jobs, learner, 4, 1), SETTINGS);
  expect(restored.toTensors()).toEqual(original.toTensors());
});

test('a NaN reward stops the update before anything changes', async () => {
  const learner = learnerFor(jobs);
  const [{ decisions }] = play(jobs, learner, 1, 0);
  const poisoned = { decisions: [...decisions, { ...decisions[0], reward: NaN }], truncatedAt: null };
  await expect(ppoUpdate(learner, [poisoned], SETTINGS)).rejects.toThrow('a reward became NaN');
  expect(learner.toTensors()).toEqual(learnerFor(jobs).toTensors());
});

test("imitation takes over the teacher's choice, and keeps the entropy that PPO needs", async () => {
  const learner = learnerFor(jobs);
  const random = new Random(1);
  const examples = Array.from({ length: 100 }, () => {
    const { offered, input } = jobs.offer(random);
    return { input, action: Float32Array.of(offered.findIndex(({ reward }) => reward === 4)) };
  });
  const imitation = new Imitation(learner, soloCrew(learner, kernelEngine, 8), {
    epochs: 10,
    minibatchSize: 25,
    learningRate: 0.03,
    minEntropy: 0.5,
    minStd: 1,
  });
  await imitation.fit([samplesOf(examples, learner.actor.network)]);
  const metrics = imitation.finish();
  expect(metrics.agreement).toBe(1);
  expect(metrics.imitationLoss).toBeLessThan(0.05);
  const probabilities = softmax(learner.actor.policy()(examples[0].input).logits!).filter((p) => p > 0);
  expect(probabilities.reduce((sum, p) => sum - p * Math.log(p), 0)).toBeCloseTo(0.5, 1);
});

test('shards add up to the gradient of the whole minibatch', async () => {
  const [whole, sharded] = [learnerFor(homing), learnerFor(homing)];
  const flown = play(homing, whole, 53, 0);
  const metrics = await ppoUpdate(whole, flown, { ...SETTINGS, epochs: 1 }, Infinity);
  expect(await ppoUpdate(sharded, flown, { ...SETTINGS, epochs: 1 }, 7)).toEqual(
    Object.fromEntries(Object.entries(metrics).map(([name, value]) => [name, expect.closeTo(value, 6)])),
  );
  for (const name of ['actorGradient', 'criticGradient'] as const) {
    expect(Math.max(...whole[name].total)).toBeGreaterThan(1e-3);
    expect([...sharded[name].total]).toEqual([...whole[name].total].map((value) => expect.closeTo(value, 6)));
  }
});
