import { join } from 'node:path';
import * as tf from '@tensorflow/tfjs-core';
import { input, layers, model, type LayersModel, type SymbolicTensor } from '@tensorflow/tfjs-layers';
import type { ActorNetwork } from '../../agents/learned/actor.js';
import type { ScorerShape } from '../../agents/learned/networks.js';
import { CLIP, VARIANCE_FLOOR, type RunningNormalizer } from '../../agents/learned/normalizer.js';
import { hiddenName } from '../../agents/learned/weights.js';
import { writeAtomically } from '../../scenarios/files/write.js';

const WEIGHTS_FILE = 'weights.bin';

type TfLayer = layers.Layer;

/** Writes `model.json` and its weights, which `tf.loadLayersModel` opens. The model takes inputs as they are observed. */
export async function saveLayersModel(actor: ActorNetwork, folder: string): Promise<void> {
  const built = buildModel(actor);
  try {
    await built.save(
      tf.io.withSaveHandler(async (artifacts) => {
        const { modelTopology, format, generatedBy, weightSpecs, weightData } = artifacts;
        const weightsManifest = [{ paths: [WEIGHTS_FILE], weights: weightSpecs }];
        writeAtomically(join(folder, WEIGHTS_FILE), new Uint8Array(tf.io.CompositeArrayBuffer.join(weightData)));
        writeAtomically(
          join(folder, 'model.json'),
          JSON.stringify({ format, generatedBy, modelTopology, weightsManifest }),
        );
        return { modelArtifactsInfo: tf.io.getModelArtifactsInfoForJSON(artifacts) };
      }),
    );
  } finally {
    built.dispose();
  }
}

/** Applies a layer, and then gives it its weights. */
function apply(
  layer: TfLayer,
  to: SymbolicTensor | SymbolicTensor[],
  weights: ArrayLike<number>[] = [],
): SymbolicTensor {
  const output = layer.apply(to) as SymbolicTensor;
  tf.tidy(() =>
    layer.setWeights(layer.weights.map((slot, i) => tf.tensor(Float32Array.from(weights[i]), slot.read().shape))),
  );
  return output;
}

function dense(actor: ActorNetwork, name: string, to: SymbolicTensor, activation?: 'relu', scale = 1): SymbolicTensor {
  const kernel = actor.weights.values[`${name}.kernel`].map((weight) => weight * scale);
  const bias = actor.weights.values[`${name}.bias`];
  const layer = layers.dense({ name: `${name}_layer`, units: bias.length, activation, kernelInitializer: 'zeros' });
  return apply(layer, to, [kernel, bias]);
}

/** No stock layer clips at both ends, so the values are shifted up, passed through a capped ReLU and shifted back. */
function normalized({ size, mean, variance }: RunningNormalizer, to: SymbolicTensor): SymbolicTensor {
  const all = (value: number): Float32Array => new Float32Array(size).fill(value);
  const scaler = (): TfLayer => layers.batchNormalization({ epsilon: VARIANCE_FLOOR });
  const shifted = apply(scaler(), to, [all(1), all(CLIP), mean, variance]);
  const clipped = apply(layers.reLU({ maxValue: 2 * CLIP }), shifted);
  return apply(scaler(), clipped, [all(1), all(-CLIP), all(0), all(1 - VARIANCE_FLOOR)]);
}

function buildModel(actor: ActorNetwork): LayersModel {
  const { shape } = actor;
  const context = input({ name: 'context', shape: [shape.context] });
  const scaled = normalized(actor.context, context);
  if (shape.kind === 'scorer') return buildScorer(actor, shape, context, scaled);
  const last = shape.hidden.reduce((values, _, i) => dense(actor, hiddenName(i), values, 'relu'), scaled);
  return model({ name: 'actor', inputs: context, outputs: dense(actor, 'output', last) });
}

function buildScorer(
  actor: ActorNetwork,
  shape: ScorerShape,
  context: SymbolicTensor,
  scaled: SymbolicTensor,
): LayersModel {
  const count = shape.candidates;
  const candidates = input({ name: 'candidates', shape: [count, shape.features] });
  const mask = input({ name: 'mask', shape: [count] });
  const features = normalized(actor.features, candidates);
  const embedded = dense(actor, 'embed', features, 'relu');
  const sum = apply(layers.dot({ axes: 1 }), [mask, embedded]);
  const shared = apply(layers.add(), [
    dense(actor, 'context', scaled),
    dense(actor, 'pool', sum, undefined, 1 / count),
  ]);
  const mixed = apply(layers.add(), [dense(actor, 'mix', embedded), apply(layers.repeatVector({ n: count }), shared)]);
  const logits = apply(layers.add(), [
    dense(actor, 'output', apply(layers.reLU(), mixed)),
    dense(actor, 'direct', features),
  ]);
  return model({ name: 'actor', inputs: [context, candidates, mask], outputs: apply(layers.flatten(), logits) });
}
