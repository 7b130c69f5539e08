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

/**
 * Fills in `y` from `x`, for one row of a matrix. For learning it also fills in `jacobian`: the slope of `y[i]` by `x[j]`
 * at `i · x.length + j`. Both start as zeros.
 */
export type RowFunction = (row: number, x: Float32Array, y: Float32Array, jacobian?: Float32Array) => void;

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
  /** A function without parameters, of each row by itself. It runs in JavaScript, so it is for a few short rows. */
  mapRows(x: Matrix, columns: number, rowFunction: RowFunction): Matrix;
  /**
   * A tfjs model, with the network's parameters for its weights. Its output is cut into matrices of these widths, with
   * none for a width of zero. Only tfjs's own operations can run it.
   */
  model(model: LayersModel, inputs: readonly Matrix[], widths: readonly number[]): (Matrix | undefined)[];
}

/** Runs a `RowFunction` on all rows. For learning it returns what adds the gradient by `xs`, given that by `ys`. */
export function mapEachRow(
  [xs, ys]: readonly Float32Array[],
  rows: number,
  rowFunction: RowFunction,
  learning: boolean,
): (dx: Float32Array, dy: Float32Array) => void {
  const [from, to] = [xs.length / rows, ys.length / rows];
  const jacobians = learning ? new Float32Array(ys.length * (from || 0)) : undefined;
  const part = (values: Float32Array, row: number, width: number): Float32Array =>
    values.subarray(row * width, (row + 1) * width);
  ys.fill(0);
  for (let row = 0; row < rows; row++) {
    rowFunction(row, part(xs, row, from), part(ys, row, to), jacobians && part(jacobians, row, from * to));
  }
  return (dx, dy) => {
    for (let i = 0; jacobians && i < dy.length; i++) {
      for (let j = 0, first = Math.floor(i / to) * from; j < from; j++)
        dx[first + j] += dy[i] * jacobians[i * from + j];
    }
  };
}

/** Some matrices, by name. */
export type ForwardPass<Name extends string = string> = <Matrix>(
  layers: AllLayers<Matrix>,
) => Partial<Record<Name, Matrix>>;
