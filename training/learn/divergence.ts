/** Training met NaN or an infinity and stopped. The last checkpoint is from before that. */
export class DivergenceError extends Error {
  override readonly name = 'DivergenceError';
}

export function assertFinite(values: ArrayLike<number>, what: string): void {
  for (let i = 0; i < values.length; i++) {
    if (!Number.isFinite(values[i])) throw new DivergenceError(`${what} became ${values[i]}`);
  }
}
