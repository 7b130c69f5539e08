import '@tensorflow/tfjs-backend-cpu';
import * as tf from '@tensorflow/tfjs-core';
import { beforeAll, describe, expect, test } from 'vitest';
import { makeEnv } from '../../../envs/make-env.js';
import { kernelEngine, type Engine } from '../../../nn/engine.js';
import { tfjsEngine } from '../../../nn/tfjs/stock-layers.js';
import { Random } from '../../../src/core/random.js';
import '../../../training/learner/backend.js';
import { ExperienceStore } from '../../../training/learner/experience-store.js';
import { batchOf, decisionsOf, pack, type Sample } from '../../../training/packing.js';
import { rollOut } from '../../../training/rollout/rollout.js';
import { pilotOf } from '../rollout/pilots.js';
import { gradientOf } from './gradient-of.js';

// Only tfjs's plain back end has every stock gradient that the reference needs.
beforeAll(() => tf.setBackend('cpu'));

const observation = ['odometry', 'mission', { type: 'voxels', size: 3, cellM: 4, levels: 3 }, 'neighbors', 'messages'];
const voxels = (recurrent: boolean) => ({
  task: 'team-v1',
  env: { observation },
  network: { hidden: [12, 8], recurrent },
});

describe.each([
  ['the voxel network', voxels(false)],
  ['the voxel network with a GRU', voxels(true)],
  ['the pose network', { task: 'team-v2', network: { hidden: [8] } }],
])('%s', (_, config) => {
  const pilot = pilotOf(config as never);
  const { actor } = pilot;
  const { linksDecisions } = actor.network;
  let samples: Sample[];

  beforeAll(async () => {
    const random = new Random(1);
    for (const values of Object.values(actor.weights.values)) values.set(values.map((w) => w + 0.05 * random.normal()));
    const env = await makeEnv({
      ...pilot.codec.options,
      profile: 'fast',
      scenario: 'mbs:tiny:photographers=2:starts=together',
      maxSteps: 12,
    });
    const store = new ExperienceStore();
    store.add(
      pack(decisionsOf(rollOut(env, pilot, 1, { central: false, horizonS: 10, teamShare: 0 })), actor.network, 4),
    );
    samples = store.samplesOf(store.shuffle(random, store.size, Infinity)[0], 0);
  });

  function batch() {
    const inputs = samples.map(({ mission, row }) => mission.array(row, 'input').slice());
    for (const input of inputs) actor.normalize(input);
    return batchOf(samples, inputs, linksDecisions);
  }
  const learned = (engine: Engine, given = batch()) =>
    gradientOf(
      actor,
      given,
      samples.map(({ mission, row }) => mission.array(row, 'action')),
      engine,
    );

  test('gives a shuffled batch the likelihoods with which its drones flew', () => {
    expect(samples).toHaveLength(36);
    const flown = samples.map(({ mission, row }) => expect.closeTo(mission.get(row, 'logProbability'), 3));
    for (const engine of [kernelEngine, tfjsEngine]) expect(learned(engine).logProbabilities).toEqual(flown);
  });

  test("has, in the kernel, tfjs's gradients, and some for every layer", () => {
    const [expected, own] = [tfjsEngine, kernelEngine].map((engine) => learned(engine).gradient.values);
    for (const [name, values] of Object.entries(expected)) {
      // A softmax does not change if all its logits do.
      if (/^(moves|shots)\.(output|direct)\.bias$/.test(name)) continue;
      const size = Math.max(...values.map(Math.abs));
      expect(size, name).toBeGreaterThan(1e-6);
      expect(Math.max(...values.map((value, i) => Math.abs(value - own[name][i]))), name).toBeLessThan(1e-3 * size);
    }
  });

  if (!linksDecisions) return;
  test('learns its message from the receivers alone', () => {
    expect(
      batch()
        .senders!.flat()
        .filter((row) => row >= 0).length,
    ).toBeGreaterThan(20);
    const { gradient } = learned(kernelEngine, { ...batch(), senders: undefined });
    expect(new Set(gradient.values['message.kernel'])).toEqual(new Set([0]));
  });
});
