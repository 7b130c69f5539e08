import * as tf from '@tensorflow/tfjs-core';
import { mapEachRow, type Activation, type AllLayers, type ForwardPass, type GroupStarts } from '../layers.js';
import type { Engine, Outputs } from '../engine.js';
import type { NetworkWeights } from '../weights.js';

/** A network's weights, by name. */
export type Tensors = Readonly<Record<string, tf.Tensor>>;

/** The name of a tfjs model's weight among a network's parameters. tfjs's own names differ from one build to the next. */
export const modelWeightName = (index: number): string => `weight${index}`;

/** Make them inside `tf.tidy`. */
export const tensorsOf = ({ parameters, values }: NetworkWeights): Tensors =>
  Object.fromEntries(parameters.map(({ name, shape }) => [name, tf.tensor(values[name].slice(), [...shape])]));

/** Columns `start` to `end` of some rows, as a matrix. */
export function matrixOf(rows: readonly Float32Array[], start = 0, end = rows[0].length): tf.Tensor2D {
  const width = end - start;
  const values = new Float32Array(rows.length * width);
  rows.forEach((row, i) => values.set(row.subarray(start, end), i * width));
  return tf.tensor2d(values, [rows.length, width]);
}

const activated = (x: tf.Tensor, activation?: Activation): tf.Tensor => (activation ? tf[activation](x) : x);
const grouped = (rows: tf.Tensor, groups: number): tf.Tensor => tf.reshape(rows, [groups, -1, rows.shape[1] ?? 1]);

/** The group of each row. */
function groupIndices(starts: GroupStarts): tf.Tensor1D {
  const indices = new Int32Array(starts[starts.length - 1]);
  for (let i = 1; i < starts.length; i++) indices.fill(i - 1, starts[i - 1], starts[i]);
  return tf.tensor1d(indices, 'int32');
}

/** Each group's greatest logit for each head, or zero. Taking it off changes no weight, and keeps eˣ in range. */
function groupTops(logits: tf.Tensor, starts: GroupStarts): tf.Tensor {
  const [values, heads] = [logits.dataSync(), logits.shape[1] ?? 1];
  const tops = new Float32Array((starts.length - 1) * heads);
  for (let group = 0; group + 1 < starts.length; group++) {
    for (let at = starts[group] * heads; at < starts[group + 1] * heads; at++) {
      tops[group * heads + (at % heads)] = Math.max(tops[group * heads + (at % heads)], values[at]);
    }
  }
  return tf.tensor(tops, [starts.length - 1, heads]);
}

/** With tfjs's own operations and gradients. */
export const stockLayers = (weights: Tensors): AllLayers<tf.Tensor> => ({
  input: (rows, { start, end, width = end - start }) => tf.reshape(matrixOf(rows, start, end), [-1, width]),
  constant(rows, columns, write) {
    const values = new Float32Array(rows * columns);
    write(values);
    return tf.tensor2d(values, [rows, columns]);
  },
  dense(name, a, activation) {
    const factors = { a, b: weights[`${name}.kernel`], bias: weights[`${name}.bias`] };
    // As in `tf.layers.dense`, only a ReLU is fused.
    if (activation === 'relu') return tf.fused.matMul({ ...factors, activation });
    return activated(tf.fused.matMul(factors), activation);
  },
  pool(groups, mask) {
    const [count, size] = mask.shape;
    return tf.sum(tf.mul(grouped(groups, count), tf.reshape(tf.div(mask, size), [count, size, 1])), 1);
  },
  add(groups, rows, activation, starts) {
    if (starts) return activated(tf.add(groups, tf.gather(rows, groupIndices(starts))), activation);
    const sum = tf.add(grouped(groups, rows.shape[0]), grouped(rows, rows.shape[0]));
    return tf.reshape(activated(sum, activation), groups.shape);
  },
  attend(values, logits, starts) {
    const [groups, count, tops] = [groupIndices(starts), starts.length - 1, groupTops(logits, starts)];
    const odds = tf.exp(tf.sub(logits, tf.gather(tops, groups)));
    const totals = tf.add(tf.exp(tf.neg(tops)), tf.unsortedSegmentSum(odds, groups, count));
    const shares = tf.expandDims(tf.div(odds, tf.gather(totals, groups)), 2);
    return values.map((each) =>
      tf.reshape(tf.unsortedSegmentSum(tf.mul(shares, tf.expandDims(each, 1)), groups, count), [count, -1]),
    );
  },
  gather: (sources, indices) => tf.gather(tf.concat([...sources]), tf.tensor1d([...indices], 'int32')),
  blend: (gate, a, b) => tf.add(b, tf.mul(gate, tf.sub(a, b))),
  mapRows(x, columns, rowFunction) {
    const [rows] = x.shape;
    const ys = new Float32Array(rows * columns);
    const addGradient = mapEachRow([x.dataSync<'float32'>(), ys], rows, rowFunction, true);
    function gradFunc(dy: tf.Tensor): tf.Tensor {
      const dx = new Float32Array(x.size);
      addGradient(dx, dy.dataSync<'float32'>());
      return tf.tensor(dx, x.shape);
    }
    return tf.customGrad(() => ({ value: tf.tensor(ys, [rows, columns]), gradFunc }))(x);
  },
  model(model, inputs, widths) {
    // A layer gets its weights through `read`. Given these tensors there, the model holds no state of its own.
    model.weights.forEach((weight, i) => (weight.read = () => weights[modelWeightName(i)]));
    const shaped = inputs.map((input, i) => tf.reshape(input, [-1, ...(model.inputs[i].shape.slice(1) as number[])]));
    const output = model.apply(shaped) as tf.Tensor;
    let start = 0;
    return widths.map((width) =>
      width > 0 ? tf.slice(output, [0, (start += width) - width], [-1, width]) : undefined,
    );
  },
});

const valuesOf = (tensor: tf.Tensor): Float32Array => tensor.dataSync<'float32'>();

function outputsOf<Name extends string>(pass: ForwardPass<Name>, weights: Tensors): [Name, tf.Tensor][] {
  const outputs = Object.entries(pass(stockLayers(weights))) as [Name, tf.Tensor | undefined][];
  return outputs.filter((entry): entry is [Name, tf.Tensor] => entry[1] !== undefined);
}

const read = <Name extends string>(outputs: [Name, tf.Tensor][], of = valuesOf): Outputs<Name> =>
  Object.fromEntries(outputs.map(([name, tensor]) => [name, of(tensor)])) as Outputs<Name>;

/** Runs networks on tfjs's present back end. No array is returned from `tidy`, which would search it number by number. */
export const tfjsEngine: Engine = {
  inference(weights) {
    const frozen = weights.copy();
    return <Name extends string>(pass: ForwardPass<Name>) => {
      let values: Outputs<Name> = {};
      tf.tidy(() => void (values = read(outputsOf(pass, tensorsOf(frozen)))));
      return values;
    };
  },

  differentiate(weights, pass, loss, gradient) {
    tf.tidy(() => {
      const tensors = tensorsOf(weights);
      // The sum of the outputs, each times the loss's slope by it, has the loss's gradient.
      function standIn(): tf.Tensor {
        const outputs = outputsOf(pass, tensors);
        const slopes = read(outputs, ({ size }) => new Float32Array(size));
        loss(read(outputs), slopes);
        const terms = outputs.map(([name, x]) => tf.sum(tf.mul(x, tf.tensor(slopes[name] as Float32Array, x.shape))));
        return terms.reduce((sum, term) => tf.add(sum, term));
      }
      const { grads } = tf.engine().gradients(standIn, Object.values(tensors), undefined, true);
      gradient.fill(0);
      weights.parameters.forEach(({ learningRateScale }, i) => {
        // A user's model may have a weight that the loss does not depend on, or a frozen one, which must not count in the norm.
        if (grads[i] && learningRateScale !== 0) gradient.set(valuesOf(grads[i]), weights.starts[i]);
      });
    });
  },
};
