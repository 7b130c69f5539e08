import * as tf from '@tensorflow/tfjs-core';
import { input } from '@tensorflow/tfjs-layers';
import { beforeAll, expect, test } from 'vitest';
import { startTfjs } from '../../../agents/learned/networks/own.js';
import { Random } from '../../../src/core/random.js';
import { chooseBackend } from '../../../training/learner/backend.js';
import { wrongGradients } from '../../../nn/tfjs/finite-differences.js';
import { LAYERS, OPERATIONS } from './gradient-cases.js';

beforeAll(() => chooseBackend('wasm').then(startTfjs));

const STEP = 1e-3;

/** Tries each operand's gradient along two directions. */
function isRight(operands, operation, random) {
  const draw = (shape) => tf.rand(shape, () => random.uniform(-1, 1));
  const dot = (a, b) => tf.sum(tf.mul(a, b)).dataSync()[0];
  const output = operation(...operands);
  const upstream = draw(output.shape);
  const { grads } = tf
    .engine()
    .gradients(() => tf.sum(tf.mul(operation(...operands), upstream)), operands, undefined, true);
  const fits = (operand, i) => {
    const direction = draw(operand.shape);
    const slopes = [STEP, -STEP].map((step) => {
      const moved = operation(...operands.with(i, tf.add(operand, tf.mul(direction, step))));
      return dot(tf.sub(moved, output), upstream) / step;
    });
    // At a kink the two slopes differ, and either is right.
    const slope = grads[i] ? dot(grads[i], direction) : 0;
    const slack = 5e-3 * (1 + Math.abs(slope));
    return slope > Math.min(...slopes) - slack && slope < Math.max(...slopes) + slack;
  };
  return operands.every((operand, i) => fits(operand, i) && fits(operand, i));
}

/** A layer as an operation on its inputs and weights. */
function operationOf([name, shapes, make]) {
  const layer = make();
  const one = (list) => (list.length > 1 ? list : list[0]);
  layer.apply(one(shapes.map((shape) => input({ shape: shape.slice(1) }))));
  const weights = layer.trainableWeights;
  function operation(...operands) {
    weights.forEach((weight, i) => (weight.read = () => operands[shapes.length + i]));
    return layer.apply(one(operands.slice(0, shapes.length)));
  }
  return [name, [...shapes, ...weights.map(({ shape }) => shape)], operation];
}

/** What tfjs cannot run or differentiate. A run refuses it with tfjs's own words. */
const THROWS =
  /^(divNoNan|where|conv3dTranspose|centerCrop|dilated (conv2d|depthwise)|masking|thresholdedReLU|(maximum|minimum|squaredDifference|(fused.)?matMul), \[\[|prod, .*-1|tile, \[1,|batchNorm, \[4|(batchNormalization|softmax), 1|separableConv2d, "channelsFirst)/;
/** What is wrong on wasm, and left for the check at the start of a run to refuse. */
const WRONG = /^(dilation2d|gather in batches|fused.matMul, \[\[|prelu, \[(2\]|\[2,1,3)|resize\w+, .*\[false,true)/;

test.each([
  ['operation', () => OPERATIONS],
  ['layer', () => LAYERS.map(operationOf)],
])('the gradient of each %s agrees with finite differences, or a run refuses it', (_, cases) => {
  const surprises = cases().flatMap(([name, shapes, operation]) => {
    try {
      const [right, refused] = tf.tidy(() => {
        const random = new Random(1);
        const operands = shapes.map((shape) => tf.rand(shape, () => random.uniform(-1, 1)));
        return [
          isRight(operands, operation, random),
          wrongGradients(operands, (all) => operation(...all), random).length > 0,
        ];
      });
      return (right ? !refused : refused && WRONG.test(name)) ? [] : [{ name, right, refused }];
    } catch (error) {
      return THROWS.test(name) ? [] : [{ name, error: error.message }];
    }
  });
  expect(surprises).toEqual([]);
});
