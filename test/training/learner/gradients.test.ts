import * as tf from '@tensorflow/tfjs-core';
import { beforeAll, describe, expect, test } from 'vitest';
import { kernelEngine } from '../../../nn/engine.js';
import { tfjsEngine } from '../../../nn/tfjs/stock-layers.js';
import { chooseBackend } from '../../../training/learner/backend.js';
import { Likelihood } from '../../../training/learner/likelihood.js';
import { surrogate } from '../../../training/learner/tasks.js';
import { normalized, randomActor, SHAPES, type ActorShape } from '../../agents/learned/random-actor.js';
import { gradientOf } from './gradient-of.js';

beforeAll(() => chooseBackend('wasm'));

const close = (values: ArrayLike<number>, digits = 4) => Array.from(values, (value) => expect.closeTo(value, digits));

describe('the surrogate', () => {
  const advantages = [2, -2, 1, -1, 3];
  const terms = [1.5, 1.5, 0.5, 0.5, 1.1].map((ratio, i) => surrogate(Math.log(ratio), advantages[i], 0.2));

  test('takes the worse of the clipped and the plain term', () => {
    expect(terms.map(({ loss }) => loss)).toEqual(close([-2.4, 3, -0.5, 0.8, -3.3]));
  });

  test('has no gradient where it is clipped', () => {
    expect(terms.map(({ slope }) => slope)).toEqual(close([0, 3, -0.5, 0, -3.3]));
  });

  test('estimates the KL divergence, and says what is beyond the clip', () => {
    expect(surrogate(Math.log(2), 1, 0.2).kl).toBeCloseTo(0.306853, 5);
    expect(terms.map(({ clipped }) => clipped)).toEqual([true, true, true, true, false]);
  });
});

describe('the likelihood', () => {
  test('of a categorical with odds 1 : 3 and a masked third', () => {
    const network = { choices: 3, actions: 0, mask: { name: 'mask', start: 0, end: 3 } };
    const likelihood = new Likelihood(network, [], { logits: Float32Array.of(0, Math.log(3), 9) });
    const { logProbability, entropy } = likelihood.of(0, Float32Array.of(1, 1, 0), [1]);
    expect([logProbability, entropy]).toEqual(close([-0.287682, 0.562335]));
  });

  test('of a Gaussian with deviations 1 and 2', () => {
    // The densities are φ(1) = 0.241971 and φ(0.5)/2 = 0.176033; the entropy is ln(2πe) + ln 2.
    const likelihood = new Likelihood({ choices: 0, actions: 2 }, [0, Math.LN2], { mean: Float32Array.of(0, 1) });
    const { logProbability, entropy } = likelihood.of(0, Float32Array.of(), [1, 0]);
    expect([logProbability, entropy]).toEqual(close([Math.log(0.241971 * 0.176033), 3.531024]));
  });

  test('of two choices and a Gaussian has the slopes of finite differences', () => {
    const network = { choices: 5, choiceGroups: [3, 2], actions: 2, mask: { name: 'mask', start: 0, end: 5 } };
    const at = (x: Float32Array) =>
      new Likelihood(network, x.subarray(7), { logits: x.subarray(0, 5), mean: x.subarray(5, 7) }).of(
        0,
        Float32Array.of(1, 0, 1, 1, 1),
        [2, 0, 0.3, -1],
      );
    const point = Float32Array.of(0.5, 2, -1, 0.25, 1, 0.75, -0.5, -0.25, 0.5);
    const slopes = { logits: new Float32Array(5), mean: new Float32Array(2), logStd: new Float64Array(2) };
    at(point).addSlopes(slopes, 2, -3);
    const step = 2 ** -10;
    const differences = point.map((value, i) => {
      const [above, below] = [step, -step].map((change) => at(point.with(i, value + change)));
      return (2 * (above.logProbability - below.logProbability) - 3 * (above.entropy - below.entropy)) / (2 * step);
    });
    expect([...slopes.logits, ...slopes.mean, ...slopes.logStd]).toEqual(close(differences));
  });
});

/** Wide enough for the kernel's tiles and its blocks of terms, with rows and columns left over. */
const WIDE = [
  { ...SHAPES[0], hidden: 21 },
  { kind: 'gaussian', context: 7, actions: 9, hidden: [130, 13] },
  { ...SHAPES[0], messageWidth: 3 },
  { kind: 'gaussian', context: 7, actions: 2, choices: 4, hidden: [9] },
] as const satisfies ActorShape[];

describe.each([...SHAPES, ...WIDE])('a $kind of width $hidden', (shape) => {
  const { actor, act, inputs, random } = randomActor(shape);
  const choices = inputs.slice(1).map((input) => act(input, random));
  const batch = { inputs: inputs.slice(1).map((input) => normalized(actor, input)) };
  const actions = choices.map(({ action }) => action);

  test('gives, in tfjs, the likelihoods with which it flew, and leaks no tensor', () => {
    const { numTensors } = tf.memory();
    const { logProbabilities } = gradientOf(actor, batch, actions, tfjsEngine);
    expect(logProbabilities).toEqual(close(choices.map(({ logProbability }) => logProbability)));
    expect(tf.memory().numTensors).toBe(numTensors);
  });

  test("has, in the kernel, tfjs's gradients", () => {
    const [expected, own] = [tfjsEngine, kernelEngine].map(
      (engine) => gradientOf(actor, batch, actions, engine).gradient.all,
    );
    expect(expected.filter((value) => Math.abs(value) > 1e-3).length).toBeGreaterThan(expected.length / 4);
    const errors = own.map((value, i) => Math.abs(value - expected[i]));
    expect(Math.max(...errors)).toBeLessThan(1e-5 * Math.max(...expected.map(Math.abs)));
  });
});
