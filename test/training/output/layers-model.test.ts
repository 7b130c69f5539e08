import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as tf from '@tensorflow/tfjs-core';
import { loadLayersModel } from '@tensorflow/tfjs-layers';
import { expect, test } from 'vitest';
import { maskOffset } from '../../../agents/learned/networks/scorer.js';
import { chooseBackend } from '../../../training/learner/backend.js';
import { matrixOf } from '../../../nn/tfjs/stock-layers.js';
import { saveLayersModel } from '../../../training/output/layers-model.js';
import { randomActor, SHAPES } from '../../agents/learned/random-actor.js';
import { tempDir } from '../../support/cli.js';

test.each(SHAPES)('a $kind opens in tf.loadLayersModel and gives the same outputs', async (shape) => {
  await chooseBackend('wasm');
  const { actor, act, inputs } = randomActor(shape);
  inputs[0][1] = -1000;
  const folder = tempDir();
  const tensors = tf.memory().numTensors;
  await saveLayersModel(actor, folder);
  expect(tf.memory().numTensors).toBe(tensors);

  const json = JSON.parse(readFileSync(join(folder, 'model.json'), 'utf8'));
  const artifacts = await tf.io.getModelArtifactsForJSON(json, async ([{ paths, weights }]) => [
    weights,
    new Uint8Array(readFileSync(join(folder, paths[0]))).buffer,
  ]);
  const model = await loadLayersModel(tf.io.fromMemory(artifacts));
  const predicted = tf.tidy(() => {
    const parts: tf.Tensor[] = [matrixOf(inputs, 0, shape.context)];
    if (shape.kind === 'scorer') {
      const features = matrixOf(inputs, shape.context, maskOffset(shape));
      parts.push(tf.reshape(features, [-1, shape.candidates, shape.features]), matrixOf(inputs, maskOffset(shape)));
    }
    return (model.predict(parts) as tf.Tensor2D).arraySync();
  });
  expect(model.inputNames).toEqual(shape.kind === 'scorer' ? ['context', 'candidates', 'mask'] : ['context']);
  model.dispose();
  const expected = (value: number) => (value === -Infinity ? expect.any(Number) : expect.closeTo(value, 3));
  expect(predicted).toEqual(inputs.map((input) => Array.from((act(input).logits ?? act(input).mean)!, expected)));
});
