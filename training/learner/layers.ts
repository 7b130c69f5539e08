import * as tf from '@tensorflow/tfjs-core';

/** A network's weights, by name. */
export type Tensors = Readonly<Record<string, tf.Tensor>>;

/** What the networks are made of, on matrices with a row for each sample. A group is a run of rows; all are as long. */
export interface Layers<Matrix> {
  /** Columns `start` to `end` of some rows, cut into rows of `width`. No gradient flows back to it. */
  input(rows: readonly Float32Array[], start: number, end: number, width?: number): Matrix;
  dense(name: string, input: Matrix, activation?: 'relu'): Matrix;
  /** A row for each group: the sum of its rows, each times its entry in the input `mask`, over the group's size. */
  pool(groups: Matrix, mask: Matrix): Matrix;
  /** Adds each of `rows` to every row of its group. It may overwrite `groups`, which must be a linear layer's output. */
  add(groups: Matrix, rows: Matrix, activation?: 'relu'): Matrix;
}

export type ForwardPass = <Matrix>(layers: Layers<Matrix>) => Matrix;

/** Gives a network's output, with a gradient for its weights. */
export type NetworkEvaluator = (network: ForwardPass, weights: Tensors) => tf.Tensor;

/** Columns `start` to `end` of some rows, as a matrix. */
export function matrixOf(rows: readonly Float32Array[], start = 0, end = rows[0].length): tf.Tensor2D {
  const width = end - start;
  const values = new Float32Array(rows.length * width);
  rows.forEach((row, i) => values.set(row.subarray(start, end), i * width));
  return tf.tensor2d(values, [rows.length, width]);
}

/** With tfjs's own operations and gradients. A dense layer is what `tf.layers.dense` calls. */
export const evaluateStock: NetworkEvaluator = (network, weights) => {
  const grouped = (rows: tf.Tensor, groups: number): tf.Tensor => tf.reshape(rows, [groups, -1, rows.shape[1] ?? 1]);
  return network<tf.Tensor>({
    input: (rows, start, end, width = end - start) => tf.reshape(matrixOf(rows, start, end), [-1, width]),
    dense: (name, a, activation) =>
      tf.fused.matMul({ a, b: weights[`${name}.kernel`], bias: weights[`${name}.bias`], activation }),
    pool(groups, mask) {
      const [count, size] = mask.shape;
      return tf.sum(tf.mul(grouped(groups, count), tf.reshape(tf.div(mask, size), [count, size, 1])), 1);
    },
    add(groups, rows, activation) {
      const sum = tf.add(grouped(groups, rows.shape[0]), grouped(rows, rows.shape[0]));
      return tf.reshape(activation ? tf.relu(sum) : sum, groups.shape);
    },
  });
};
