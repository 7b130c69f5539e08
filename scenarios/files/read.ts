import { readFileSync, statSync } from 'node:fs';
import { InputError, messageOf } from '../../src/core/errors.js';
import { formatCount, LIMITS } from '../limits.js';
import { noteRead } from './read-log.js';

/** Stands for a byte that is not UTF-8. It is harmless in a comment, so only a reader that needs the text refuses it. */
export const UNDECODED = '\uFFFD';

const SNIFFED_BYTES = 512;

export function readBytes(path: string, maxBytes: number = LIMITS.fileBytes): Buffer {
  try {
    const stats = statSync(path);
    if (stats.isDirectory()) throw new InputError(`${path} is a folder. Name a file.`);
    if (stats.size > maxBytes) {
      throw new InputError(
        `${path}: ${formatCount(stats.size)} bytes are over the limit of ${maxBytes / 2 ** 20} MiB for such a file.`,
      );
    }
    noteRead(path);
    return readFileSync(path);
  } catch (error) {
    if (error instanceof InputError) throw error;
    const missing = (error as NodeJS.ErrnoException).code === 'ENOENT';
    throw new InputError(`Cannot read ${path}: ${missing ? 'there is no such file.' : messageOf(error)}`, {
      cause: error,
    });
  }
}

/** A text file in UTF-8 or UTF-16, with no byte-order mark and with `\n` for every line ending. */
export function readText(path: string, maxBytes: number = LIMITS.fileBytes): string {
  return decodeText(readBytes(path, maxBytes), path);
}

export function decodeText(bytes: Uint8Array, where: string): string {
  const encoding = encodingOf(bytes);
  if (encoding !== 'utf-8' && bytes.length % 2 === 1) {
    throw new InputError(`${where}: this UTF-16 file ends in the middle of a character, so it is truncated.`);
  }
  const text = new TextDecoder(encoding).decode(bytes);
  if (text.includes('\0')) {
    throw new InputError(`${where} holds zero bytes, so it is damaged or is not text. Save it as UTF-8 text.`);
  }
  // DOS tools end a file with Ctrl-Z, and joined files repeat the mark.
  return (text.endsWith('\x1a') ? text.slice(0, -1) : text).replace(/\r+\n?/g, oneBreakEach).replaceAll('\uFEFF', '');
}

const oneBreakEach = (breaks: string): string => (breaks.endsWith('\n') ? '\n' : '\n'.repeat(breaks.length));

export function encodingOf(bytes: Uint8Array): 'utf-8' | 'utf-16le' | 'utf-16be' {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  // With no mark, UTF-16 shows as a zero in the same half of most pairs of bytes, and hardly ever in the other.
  const pairs = Math.min(bytes.length, SNIFFED_BYTES) >> 1;
  const zeros = [0, 0];
  for (let i = 0; i < 2 * pairs; i++) if (bytes[i] === 0) zeros[i & 1]++;
  if (zeros[1] > pairs / 2 && zeros[0] < pairs / 20) return 'utf-16le';
  if (zeros[0] > pairs / 2 && zeros[1] < pairs / 20) return 'utf-16be';
  return 'utf-8';
}
