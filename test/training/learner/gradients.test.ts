import * as tf from '@tensorflow/tfjs-core';
import { beforeAll, describe, expect, test } from 'vitest';
import { NetworkWeights } from '../../../nn/weights.js';
import { chooseBackend } from '../../../training/learner/backend.js';
import { categoricalLikelihood, gaussianLikelihood, likelihood } from '../../../training/learner/likelihood.js';
import {
  DifferentiableNetwork,
  evaluateFused,
  evaluateStock,
  type NetworkEvaluator,
} from '../../../training/learner/differentiable.js';
import { clippedPolicyLoss, policyShift, valueLoss } from '../../../training/learner/ppo.js';
import { AdamOptimizer } from '../../../training/learner/adam.js';
import { randomActor, SHAPES, type ActorShape } from '../../agents/learned/random-actor.js';

beforeAll(() => chooseBackend('wasm'));

const close = (values: ArrayLike<number>, digits = 4) => Array.from(values, (value) => expect.closeTo(value, digits));
const valuesOf = (make: () => tf.Tensor) => tf.tidy(() => Array.from(make().dataSync()));

describe('the losses', () => {
  const logRatios = [1.5, 1.5, 0.5, 0.5, 1.1].map(Math.log);
  const policyLoss = (logRatio: tf.Tensor) => clippedPolicyLoss(logRatio, tf.tensor([2, -2, 1, -1, 3]), 0.2);

  test('the surrogate takes the worse of the clipped and the plain term', () => {
    expect(valuesOf(() => policyLoss(tf.tensor(logRatios)))).toEqual(close([-(2.4 - 3 + 0.5 - 0.8 + 3.3) / 5]));
  });

  test('a clipped sample gives no gradient', () => {
    expect(valuesOf(() => tf.grad(policyLoss)(logRatios))).toEqual(close([0, 3 / 5, -0.5 / 5, 0, -3.3 / 5]));
  });

  test('the value loss, the KL estimate and the clipped share', () => {
    expect(valuesOf(() => valueLoss(tf.tensor([1, 2]), tf.tensor([0, 5])))).toEqual([2.5]);
    expect(policyShift([Math.log(2), 0], 0.2)).toEqual({ kl: expect.closeTo(0.153426, 5), clipFraction: 0.5 });
  });

  test('a categorical with odds 1 : 3 and a masked third', () => {
    const of = () => categoricalLikelihood(tf.tensor([[0, Math.log(3), -1e9]]), [1]);
    expect(valuesOf(() => of().logProbability)).toEqual(close([-0.287682]));
    expect(valuesOf(() => of().entropy)).toEqual(close([0.562335]));
  });

  test('a Gaussian with deviations 1 and 2', () => {
    // The densities are φ(1) = 0.241971 and φ(0.5)/2 = 0.176033; the entropy is ln(2πe) + ln 2.
    const of = () => gaussianLikelihood(tf.tensor([[0, 1]]), tf.tensor([0, Math.LN2]), tf.tensor([[1, 0]]));
    expect(valuesOf(() => of().logProbability)).toEqual(close([Math.log(0.241971 * 0.176033)]));
    expect(valuesOf(() => of().entropy)).toEqual(close([3.531024]));
  });
});

/** Wide enough for the kernel's tiles and its blocks of terms, with rows and columns left over. */
const WIDE = [
  { ...SHAPES[0], hidden: 21 },
  { kind: 'gaussian', context: 7, actions: 9, hidden: [130, 13] },
  { ...SHAPES[0], messageWidth: 3 },
  { kind: 'gaussian', context: 7, actions: 2, choices: 4, hidden: [9] },
] as const satisfies ActorShape[];

describe.each([...SHAPES, ...WIDE])('a $kind of width $hidden in tfjs', (shape) => {
  const { actor, act, inputs, random } = randomActor(shape);
  const choices = inputs.map((input) => act(input, random));
  const samples = inputs.map((input, i) => ({
    input: actor.normalized(input),
    action: Float32Array.from(choices[i].action),
  }));

  test('gives, in stock operations, the likelihoods with which it flew', () => {
    expect(
      valuesOf(
        () =>
          likelihood(actor.network, new DifferentiableNetwork(actor.weights, evaluateStock), samples).logProbability,
      ),
    ).toEqual(close(choices.map((choice) => choice.logProbability)));
  });

  test('has the gradients of stock operations', () => {
    const gradients = (evaluator: NetworkEvaluator) =>
      valuesOf(() => {
        const graph = new DifferentiableNetwork(actor.weights, evaluator);
        const loss = () => {
          const { logProbability, entropy } = likelihood(actor.network, graph, samples);
          return tf.mean(tf.add(logProbability, entropy));
        };
        return tf.concat(
          tf
            .grads(loss)(Object.values(graph.tensors))
            .map((gradient) => tf.reshape(gradient, [-1])),
        );
      });
    const expected = gradients(evaluateStock);
    expect(expected.filter((value) => Math.abs(value) > 1e-3).length).toBeGreaterThan(expected.length / 3);
    const errors = gradients(evaluateFused).map((value, i) => Math.abs(value - expected[i]));
    expect(Math.max(...errors)).toBeLessThan(1e-5 * Math.max(...expected.map(Math.abs)));
  });
});

test('a loss of two fused networks is refused, since the second overwrites what the first needs', () => {
  const { actor, inputs } = randomActor(SHAPES[1]);
  const samples = inputs.map((input) => ({ input, action: new Float32Array(3) }));
  const once = (graph: DifferentiableNetwork) => likelihood(actor.network, graph, samples).logProbability;
  const twice = (graph: DifferentiableNetwork): tf.Scalar => tf.sum(tf.add(once(graph), once(graph)));
  const optimizer = new AdamOptimizer('actor', actor.weights);
  expect(() => optimizer.minimize(twice, { learningRate: 1, maxGradNorm: 1 })).toThrow('only one fused network');
});

describe('the optimiser', () => {
  const start = () => {
    const weights = new NetworkWeights([{ name: 'x', shape: [3], initialStd: 0 }]);
    weights.values.x.set([1, -2, 3]);
    return { x: weights.values.x, optimizer: new AdamOptimizer('actor', weights) };
  };
  const bowl = (x: tf.Tensor): tf.Scalar => tf.sum(tf.square(tf.sub(tf.square(x), 2)));
  const SIZE = { learningRate: 0.1, maxGradNorm: Infinity };

  test("follows tfjs's Adam", () => {
    const { x, optimizer } = start();
    const variable = tf.tidy(() => tf.variable(tf.tensor([...x])));
    const stock = tf.train.adam(0.1, 0.9, 0.999, 1e-5);
    for (let step = 0; step < 20; step++) {
      optimizer.minimize((graph) => bowl(graph.tensors.x), SIZE);
      stock.minimize(() => bowl(variable), false, [variable]);
    }
    expect([...x]).toEqual(close(variable.dataSync()));
    stock.dispose();
    variable.dispose();
  });

  test("moves a weight by the rate times its scale in Adam's first step", () => {
    const weights = new NetworkWeights(
      [1, 16].map((scale) => ({ name: `x${scale}`, shape: [1], initialStd: 0, learningRateScale: scale })),
    );
    new AdamOptimizer('actor', weights).minimize(({ tensors }) => tf.sum(tf.add(tensors.x1, tensors.x16)), SIZE);
    expect([...weights.values.x1, ...weights.values.x16]).toEqual(close([-0.1, -1.6]));
  });

  test('clips the gradient by its norm', () => {
    const { optimizer } = start();
    const slope = (graph: DifferentiableNetwork): tf.Scalar => tf.sum(tf.mul(graph.tensors.x, [30, 40, 0]));
    expect(optimizer.minimize(slope, { ...SIZE, maxGradNorm: 5 }).gradientNorm).toBe(50);
    expect([...optimizer.toTensors()['adam.actor.mean.x'].values]).toEqual(close([0.3, 0.4, 0]));
  });

  test('stops at NaN, and leaves the weights as they were', () => {
    const { x, optimizer } = start();
    expect(() => optimizer.minimize((graph) => tf.sum(tf.sqrt(graph.tensors.x)), SIZE)).toThrow(
      "the actor's loss or gradient became NaN",
    );
    expect([...x]).toEqual([1, -2, 3]);
  });
});
