import { FLOAT_BYTES, type WasmArena } from './arena.js';
import {
  mapEachRow,
  type Activation,
  type AllLayers,
  type Field,
  type GroupStarts,
  type RowFunction,
} from './layers.js';

/** A row-major matrix in the arena. */
export interface WasmMatrix {
  readonly address: number;
  readonly rows: number;
  readonly columns: number;
  /** The address of the loss's gradient by each element, if one flows back to it. */
  readonly gradient?: number;
}

/** Joining and hashing these names anew would cost a small layer more than its arithmetic. */
const namesByLayer = new Map<string, { kernel: string; bias: string }>();

function parameterNames(layer: string): { kernel: string; bias: string } {
  let names = namesByLayer.get(layer);
  if (!names) namesByLayer.set(layer, (names = { kernel: `${layer}.kernel`, bias: `${layer}.bias` }));
  return names;
}

/** Runs a network in the WebAssembly kernel. For learning it records each layer, for reverse-mode differentiation. */
export class Tape implements AllLayers<WasmMatrix> {
  private readonly backwardSteps: (() => void)[] = [];

  constructor(
    private readonly arena: WasmArena,
    private readonly weights: Readonly<Record<string, WasmMatrix>>,
    private readonly mode: 'learning' | 'flight',
  ) {}

  valuesOf({ address, rows, columns }: WasmMatrix): Float32Array {
    return this.arena.view(address, rows * columns);
  }

  gradientOf({ gradient, rows, columns }: WasmMatrix): Float32Array {
    return gradient === undefined ? new Float32Array(rows * columns) : this.arena.view(gradient, rows * columns);
  }

  /** Fills in the weights' gradients, once those of the outputs are set. */
  backward(): void {
    for (const step of this.backwardSteps.toReversed()) step();
  }

  constant(rows: number, columns: number, write: (values: Float32Array) => void): WasmMatrix {
    const matrix = { address: this.arena.reserve(rows * columns), rows, columns, gradient: undefined };
    write(this.valuesOf(matrix));
    return matrix;
  }

  input(rows: readonly Float32Array[], { start, end, width = end - start }: Field): WasmMatrix {
    return this.constant((rows.length * (end - start)) / width, width, (values) =>
      rows.forEach((row, i) => values.set(row.subarray(start, end), i * (end - start))),
    );
  }

  dense(name: string, x: WasmMatrix, activation?: Activation): WasmMatrix {
    const { multiply, multiplyAdd, addRows, gate } = this.arena.kernel;
    const keys = parameterNames(name);
    const w = this.weights[keys.kernel];
    const bias = this.weights[keys.bias];
    const y = this.variable(x.rows, w.columns);
    const inBytes = x.columns * FLOAT_BYTES;
    const outBytes = y.columns * FLOAT_BYTES;
    const floor = activation === 'relu' ? 0 : -Infinity;
    multiply(y.address, bias.address, 0, x.address, inBytes, FLOAT_BYTES, w.address, y.rows, w.rows, y.columns, floor);
    this.record(y, (dy) => {
      if (floor === 0) gate(dy, y.address, y.rows * y.columns);
      // dw = xᵀ·dy, db = 1ᵀ·dy, dx = dy·wᵀ.
      multiplyAdd(w.gradient as number, x.address, FLOAT_BYTES, inBytes, dy, w.rows, y.rows, y.columns);
      addRows(bias.gradient as number, 0, dy, outBytes, y.rows, y.columns);
      if (x.gradient === undefined) return;
      const turned = this.arena.reserve(w.rows * w.columns);
      this.arena.kernel.transpose(turned, w.address, w.rows, w.columns);
      multiplyAdd(x.gradient, dy, outBytes, FLOAT_BYTES, turned, x.rows, y.columns, x.columns);
    });
    return floor === 0 ? y : this.activated(y, activation);
  }

  pool(groups: WasmMatrix, mask: WasmMatrix): WasmMatrix {
    const size = mask.columns;
    const address = this.arena.copyOf(this.valuesOf(mask).map((allowed) => allowed / size));
    return this.weightedSums(groups, { address, rows: groups.rows, columns: 1 }, evenStarts(mask.rows, size));
  }

  add(
    y: WasmMatrix,
    { address, gradient, rows, columns }: WasmMatrix,
    activation?: Activation,
    starts: GroupStarts = evenStarts(rows, y.rows / rows),
  ): WasmMatrix {
    const { addRows } = this.arena.kernel;
    const bytes = columns * FLOAT_BYTES;
    for (let i = 0; i < rows; i++) {
      addRows(y.address + starts[i] * bytes, bytes, address + i * bytes, 0, starts[i + 1] - starts[i], columns);
    }
    this.record(y, (dy) => {
      for (let i = 0; gradient !== undefined && i < rows; i++) {
        addRows(gradient + i * bytes, 0, dy + starts[i] * bytes, bytes, starts[i + 1] - starts[i], columns);
      }
    });
    return this.activated(y, activation);
  }

  attend(values: readonly WasmMatrix[], logits: WasmMatrix, starts: GroupStarts): WasmMatrix[] {
    const { softmaxPlusOne, softmaxGradient } = this.arena.kernel;
    const heads = logits.columns;
    const eachGroup = (step: (offset: number, rows: number) => void): void => {
      for (let i = 1; i < starts.length; i++) step(starts[i - 1] * heads * FLOAT_BYTES, starts[i] - starts[i - 1]);
    };
    eachGroup((at, rows) => softmaxPlusOne(logits.address + at, rows, heads));
    this.record(logits, (dy) => eachGroup((at, rows) => softmaxGradient(dy + at, logits.address + at, rows, heads)));
    return values.map((each) => this.weightedSums(each, logits, starts));
  }

  gather(sources: readonly WasmMatrix[], indices: readonly number[]): WasmMatrix {
    const { columns } = sources[0];
    const y = this.variable(indices.length, columns);
    /** `move` takes the arrays that `of` gives for a source and for the result, and an element's place in each. */
    const eachElement = (
      of: (matrix: WasmMatrix) => Float32Array,
      move: (source: Float32Array, from: number, result: Float32Array, to: number) => void,
    ): void => {
      const [arrays, result] = [sources.map(of), of(y)];
      for (let row = 0; row < indices.length; row++) {
        let [index, source] = [indices[row], 0];
        while (index >= sources[source].rows) index -= sources[source++].rows;
        for (let i = 0; i < columns; i++) move(arrays[source], index * columns + i, result, row * columns + i);
      }
    };
    eachElement(
      (matrix) => this.valuesOf(matrix),
      (xs, from, ys, to) => (ys[to] = xs[from]),
    );
    this.record(y, () =>
      eachElement(
        (matrix) => this.gradientOf(matrix),
        (dx, from, dy, to) => (dx[from] += dy[to]),
      ),
    );
    return y;
  }

  blend(gate: WasmMatrix, a: WasmMatrix, b: WasmMatrix): WasmMatrix {
    const y = this.variable(a.rows, a.columns);
    const [ys, gates, as, bs] = [y, gate, a, b].map((each) => this.valuesOf(each));
    for (let i = 0; i < ys.length; i++) ys[i] = bs[i] + gates[i] * (as[i] - bs[i]);
    this.record(y, () => {
      const [gates, as, bs] = [gate, a, b].map((each) => this.valuesOf(each));
      const [dy, dGate, dA, dB] = [y, gate, a, b].map((each) => this.gradientOf(each));
      for (let i = 0; i < dy.length; i++) {
        dGate[i] += dy[i] * (as[i] - bs[i]);
        dA[i] += dy[i] * gates[i];
        dB[i] += dy[i] * (1 - gates[i]);
      }
    });
    return y;
  }

  mapRows(x: WasmMatrix, columns: number, rowFunction: RowFunction): WasmMatrix {
    const y = this.variable(x.rows, columns);
    const addGradient = mapEachRow([this.valuesOf(x), this.valuesOf(y)], x.rows, rowFunction, this.mode === 'learning');
    this.record(y, () => addGradient(this.gradientOf(x), this.gradientOf(y)));
    return y;
  }

  model(): never {
    throw new Error('The kernel cannot run a tfjs model.');
  }

  private variable(rows: number, columns: number): WasmMatrix {
    const address = this.arena.reserve(rows * columns);
    return {
      address,
      rows,
      columns,
      gradient: this.mode === 'learning' ? this.arena.zeros(rows * columns) : undefined,
    };
  }

  /** `step` takes the address of the gradient by `y`, and passes it on to what `y` was made from. */
  private record({ gradient }: WasmMatrix, step: (gradient: number) => void): void {
    if (gradient !== undefined) this.backwardSteps.push(() => step(gradient));
  }

  /** For each group: sharesᵀ·values, as one row. */
  private weightedSums(values: WasmMatrix, shares: WasmMatrix, starts: GroupStarts): WasmMatrix {
    const { multiplyAdd, transpose } = this.arena.kernel;
    const [heads, width, count] = [shares.columns, values.columns, starts.length - 1];
    const [headBytes, bytes] = [heads * FLOAT_BYTES, width * FLOAT_BYTES];
    const y = this.variable(count, heads * width);
    this.valuesOf(y).fill(0);
    for (let i = 0; i < count; i++) {
      const [share, value] = [shares.address + starts[i] * headBytes, values.address + starts[i] * bytes];
      const rows = starts[i + 1] - starts[i];
      multiplyAdd(y.address + i * heads * bytes, share, FLOAT_BYTES, headBytes, value, heads, rows, width);
    }
    this.record(y, (gradient) => {
      const turned = this.arena.reserve(heads * width);
      for (let i = 0, dy = gradient; i < count; i++, dy += heads * bytes) {
        const [share, value, rows] = [starts[i] * headBytes, starts[i] * bytes, starts[i + 1] - starts[i]];
        if (values.gradient !== undefined) {
          multiplyAdd(values.gradient + value, shares.address + share, headBytes, FLOAT_BYTES, dy, rows, heads, width);
        }
        if (shares.gradient === undefined) continue;
        transpose(turned, dy, heads, width);
        multiplyAdd(shares.gradient + share, values.address + value, bytes, FLOAT_BYTES, turned, rows, width, heads);
      }
    });
    return y;
  }

  private activated(y: WasmMatrix, activation?: Activation): WasmMatrix {
    if (!activation) return y;
    const size = y.rows * y.columns;
    if (activation === 'relu') {
      const { gate } = this.arena.kernel;
      gate(y.address, y.address, size);
      this.record(y, (dy) => gate(dy, y.address, size));
      return y;
    }
    const isTanh = activation === 'tanh';
    const values = this.valuesOf(y);
    for (let i = 0; i < size; i++) values[i] = isTanh ? Math.tanh(values[i]) : 1 / (1 + Math.exp(-values[i]));
    this.record(y, () => {
      const [ys, dy] = [this.valuesOf(y), this.gradientOf(y)];
      for (let i = 0; i < size; i++) dy[i] *= isTanh ? 1 - ys[i] * ys[i] : ys[i] * (1 - ys[i]);
    });
    return y;
  }
}

function evenStarts(groups: number, size: number): number[] {
  const starts = [0];
  for (let i = 1; i <= groups; i++) starts.push(i * size);
  return starts;
}
