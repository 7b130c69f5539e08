import '@tensorflow/tfjs-backend-cpu';
import * as tf from '@tensorflow/tfjs-core';
import { beforeAll, describe, expect, test } from 'vitest';
import { makeEnv } from '../../../envs/make-env.js';
import { Random } from '../../../src/core/random.js';
import type { Decision } from '../../../training/experience.js';
import { batchOf, minibatchesOf } from '../../../training/learner/batches.js';
import {
  DifferentiableNetwork,
  evaluateFused,
  evaluateStock,
  type NetworkEvaluator,
} from '../../../training/learner/differentiable.js';
import { likelihood } from '../../../training/learner/likelihood.js';
import '../../../training/learner/backend.js';
import { rollOut } from '../../../training/rollout/rollout.js';
import { pilotOf } from '../rollout/pilots.js';

// Only tfjs's plain back end has every stock gradient that the reference needs.
beforeAll(() => tf.setBackend('cpu'));

describe.each([false, true])('the voxel network, recurrent: %s', (recurrent) => {
  const observation = [
    'odometry',
    'mission',
    { type: 'voxels', size: 3, cellM: 4, levels: 3 },
    'neighbors',
    'messages',
  ];
  const pilot = pilotOf({ task: 'team-v1', env: { observation }, network: { hidden: [12, 8], recurrent } });
  const { actor } = pilot;
  let decisions: Decision[];

  beforeAll(async () => {
    const random = new Random(1);
    for (const values of Object.values(actor.weights.values)) values.set(values.map((w) => w + 0.05 * random.normal()));
    const env = await makeEnv({
      ...pilot.codec.options,
      profile: 'fast',
      scenario: 'mbs:tiny:photographers=2:starts=together',
      maxSteps: 12,
    });
    const trajectories = rollOut(env, pilot, 1, { central: false, horizonS: 10, teamShare: 0 });
    const flown = trajectories.flatMap((trajectory) => trajectory.decisions);
    decisions = flown.map((decision) => ({ ...decision, input: actor.normalized(decision.input) }));
  });

  const sequences = () => minibatchesOf(decisions, 1, new Random(0), 4);

  function gradients(samples: Decision[], evaluator: NetworkEvaluator) {
    return tf.tidy(() => {
      const graph = new DifferentiableNetwork(actor.weights, evaluator);
      const loss = () => tf.mean(likelihood(actor.network, graph, samples).logProbability);
      const all = tf.grads(loss)(Object.values(graph.tensors));
      return Object.fromEntries(Object.keys(graph.tensors).map((name, i) => [name, [...all[i].dataSync()]]));
    });
  }

  test('gives a batch of sequences the likelihoods with which each drone flew alone', () => {
    expect(sequences().map((sequence) => sequence.length)).toEqual([12, 12, 12]);
    const samples = sequences().flat();
    const batch = batchOf(samples);
    expect(batch.senders!.flat().filter((row) => row >= 0).length).toBeGreaterThan(20);
    for (const evaluator of [evaluateFused, evaluateStock]) {
      const values = tf.tidy(() => [
        ...likelihood(
          actor.network,
          new DifferentiableNetwork(actor.weights, evaluator),
          samples,
        ).logProbability.dataSync(),
      ]);
      expect(values).toEqual(samples.map(({ logProbability }) => expect.closeTo(logProbability, 3)));
    }
  });

  test('has the gradients of stock operations, and some for every layer', () => {
    const samples = sequences().flat();
    const [expected, fused] = [evaluateStock, evaluateFused].map((evaluator) => gradients(samples, evaluator));
    for (const [name, values] of Object.entries(expected)) {
      const size = Math.max(...values.map(Math.abs));
      expect(size, name).toBeGreaterThan(1e-6);
      expect(Math.max(...values.map((value, i) => Math.abs(value - fused[name][i]))), name).toBeLessThan(1e-3 * size);
    }
  });

  test('learns its message from the receivers alone', () => {
    const unlinked = decisions.map((decision) => ({ ...decision, link: { ...decision.link!, senders: [] } }));
    expect(new Set(gradients(unlinked, evaluateFused)['message.kernel'])).toEqual(new Set([0]));
  });
});
