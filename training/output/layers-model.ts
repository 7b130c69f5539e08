import { join } from 'node:path';
import * as tf from '@tensorflow/tfjs-core';
import { input, layers, model, type LayersModel, type SymbolicTensor } from '@tensorflow/tfjs-layers';
import type { ActorNetwork } from '../../agents/learned/actor.js';
import type { AllLayers, Layers } from '../../nn/layers.js';
import { CLIP, VARIANCE_FLOOR, type RunningNormalizer } from '../../nn/normalizer.js';
import { writeAtomically } from '../../files/write.js';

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

/** No stock layer clips at both ends, so the values are shifted up, passed through a capped ReLU and shifted back. */
function normalized({ size, mean, variance }: RunningNormalizer, to: SymbolicTensor): SymbolicTensor {
  const all = (value: number): Float32Array => new Float32Array(size).fill(value);
  const scaler = (): TfLayer => layers.batchNormalization({ epsilon: VARIANCE_FLOOR });
  const shifted = apply(scaler(), to, [all(1), all(CLIP), mean, variance]);
  const clipped = apply(layers.reLU({ maxValue: 2 * CLIP }), shifted);
  return apply(scaler(), clipped, [all(1), all(-CLIP), all(0), all(1 - VARIANCE_FLOOR)]);
}

/** Runs the network's own definition on tfjs's symbolic tensors. A group of rows is a second axis. */
function buildModel(actor: ActorNetwork): LayersModel {
  const inputs: SymbolicTensor[] = [];
  // Stock layers sum a group, so the division by its size is left to the dense layer that follows.
  const scales = new Map<SymbolicTensor, number>();
  const stock: Layers<SymbolicTensor> = {
    input(_, { name, start, end, width }) {
      const given = input({ name, shape: width ? [(end - start) / width, width] : [end - start] });
      inputs.push(given);
      return width ? normalized(actor.features, given) : start === 0 ? normalized(actor.context, given) : given;
    },
    dense(name, to, activation) {
      const kernel = actor.weights.values[`${name}.kernel`].map((weight) => weight * (scales.get(to) ?? 1));
      const bias = actor.weights.values[`${name}.bias`];
      const layer = layers.dense({ name: `${name}_layer`, units: bias.length, activation, kernelInitializer: 'zeros' });
      return apply(layer, to, [kernel, bias]);
    },
    pool(groups, mask) {
      const sum = apply(layers.dot({ axes: 1 }), [mask, groups]);
      scales.set(sum, 1 / Number(mask.shape[1]));
      return sum;
    },
    add(groups, rows, activation) {
      const repeated =
        rows.rank < groups.rank ? apply(layers.repeatVector({ n: Number(groups.shape[1]) }), rows) : rows;
      const sum = apply(layers.add(), [groups, repeated]);
      return activation ? apply(layers.activation({ activation }), sum) : sum;
    },
  };
  const { logits, mean } = actor.network.forward(stock as AllLayers<SymbolicTensor>, { inputs: [] });
  const outputs = [logits && logits.rank > 2 ? apply(layers.flatten(), logits) : logits, mean];
  return model({ name: 'actor', inputs, outputs: outputs.filter((output) => output !== undefined) });
}
