/** Training cannot go on: a number became NaN, or a mission failed. The last checkpoint is from before that. */
export class TrainingError extends Error {
  /** Always `TrainingError`. */
  override readonly name = 'TrainingError';
}

export function assertFinite(values: ArrayLike<number>, what: string, remedy = ''): void {
  for (let i = 0; i < values.length; i++) {
    if (!Number.isFinite(values[i])) throw new TrainingError(`${what} became ${values[i]}${remedy}`);
  }
}
