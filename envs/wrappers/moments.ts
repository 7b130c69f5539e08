/** Running means and variances of the columns of rows, by Welford's method. Plain JSON. */
export interface Moments {
  count: number;
  mean: number[];
  /** The sum of squared deviations from the mean. */
  squares: number[];
}

export const newMoments = (width: number): Moments => ({
  count: 0,
  mean: Array<number>(width).fill(0),
  squares: Array<number>(width).fill(0),
});

export function addRow(moments: Moments, values: ArrayLike<number>, offset: number): void {
  const { mean, squares } = moments;
  moments.count++;
  for (let i = 0; i < mean.length; i++) {
    const deviation = values[offset + i] - mean[i];
    mean[i] += deviation / moments.count;
    squares[i] += deviation * (values[offset + i] - mean[i]);
  }
}

/** One until there are two rows to tell from, and never zero. */
export function deviationOf({ count, squares }: Moments, column: number): number {
  return count < 2 ? 1 : Math.sqrt(squares[column] / count + 1e-8);
}
