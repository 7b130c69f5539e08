import { withoutCredentials } from './credentials.js';

/** A fault in what the user gave. The command line prints its message alone, and exits with code 2. */
export class InputError extends Error {
  /** Always `InputError`. */
  override readonly name = 'InputError';

  /** The message loses the password of any URL that it quotes. */
  constructor(message: string, options?: ErrorOptions) {
    super(withoutCredentials(message), options);
  }
}

/** The message of anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
