// A built-in network is written once, against `Layers`. The WebAssembly tape runs it for flight and for learning, tfjs's
// stock operations run it on the native back end, and tfjs's stock layers export it.
import type { LayersModel } from '@tensorflow/tfjs-layers';

export type Activation = 'relu' | 'tanh' | 'sigmoid';

/** Some columns of a network's input. */
export interface Field {
  readonly name: string;
  readonly start: number;
  readonly end: number;
  /** Given, the columns are cut into rows of this width. */
  readonly width?: number;
}

/** Where each group of rows starts, and lastly where they end. A group may be empty. */
export type GroupStarts = ArrayLike<number>;

/** What networks are made of, on matrices with a row for each sample. A group is a run of rows that belong to one sample. */
export interface Layers<Matrix> {
  /** A field of each row. No gradient flows back to it. */
  input(rows: readonly Float32Array[], field: Field): Matrix;
  /** The layer whose parameters are `NAME.kernel` and `NAME.bias`. */
  dense(name: string, input: Matrix, activation?: Activation): Matrix;
  /** A row for each group: the sum of its rows, each times its entry in the input `mask`, over the group's size. */
  pool(groups: Matrix, mask: Matrix): Matrix;
  /**
   * Adds each of `rows` to every row of its group. Without `starts`, all groups are as long. It may overwrite `groups`,
   * which must be a linear layer's output.
   */
  add(groups: Matrix, rows: Matrix, activation?: Activation, starts?: GroupStarts): Matrix;
}

/** The operations that tfjs has no stock layer for, so that a network which uses them cannot be exported. */
export interface AllLayers<Matrix> extends Layers<Matrix> {
  /** A matrix that `write` fills in whole, row by row. No gradient flows back to it. */
  constant(rows: number, columns: number, write: (values: Float32Array) => void): Matrix;
  /**
   * Attention pooling, with a head for each column of `logits`, which come in fours. For each of `values` it gives a row
   * for each group, which holds each head's weighted sum. The weights are eˣ / (1 + Σ eˣ), so a head can attend to
   * nothing. It may overwrite `logits`.
   */
  attend(values: readonly Matrix[], logits: Matrix, starts: GroupStarts): Matrix[];
  /** Row i is row `indices[i]` of the sources, counted through all of them. */
  gather(sources: readonly Matrix[], indices: readonly number[]): Matrix;
  /** gate·a + (1 − gate)·b, element by element. */
  blend(gate: Matrix, a: Matrix, b: Matrix): Matrix;
  /**
   * A tfjs model, with the network's parameters for its weights. Its output is cut into matrices of these widths, with
   * none for a width of zero. Only tfjs's own operations can run it.
   */
  model(model: LayersModel, inputs: readonly Matrix[], widths: readonly number[]): (Matrix | undefined)[];
}

/** Some matrices, by name. */
export type ForwardPass<Name extends string = string> = <Matrix>(
  layers: AllLayers<Matrix>,
) => Partial<Record<Name, Matrix>>;
