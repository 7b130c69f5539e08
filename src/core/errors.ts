/** A fault in what the user gave. The command line prints its message alone, and exits with code 2. */
export class InputError extends Error {
  /** Always `InputError`. */
  override readonly name = 'InputError';
}

/** The message of anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
