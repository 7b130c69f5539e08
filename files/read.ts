import { readFileSync, statSync } from 'node:fs';
import { InputError, messageOf } from '../src/core/errors.js';
import { formatCount, LIMITS } from './limits.js';

/** Stands for a byte that is not UTF-8. It is harmless in a comment, so only a reader that needs the text refuses it. */
export const UNDECODED = '\uFFFD';

const SNIFFED_BYTES = 512;
const LFS_POINTER = /^\uFEFF?version https:\/\/(git-lfs|hawser)\.github\.com\/spec\//;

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
    const bytes = readFileSync(path);
    if (LFS_POINTER.test(bytes.toString('utf8', 0, SNIFFED_BYTES))) {
      throw new InputError(`${path} is a Git LFS pointer, not the file itself. Run "git lfs pull" in its repository.`);
    }
    return bytes;
  } catch (error) {
    if (error instanceof InputError) throw error;
    const missing = (error as NodeJS.ErrnoException).code === 'ENOENT';
    throw new InputError(`Cannot read ${path}: ${missing ? 'there is no such file.' : messageOf(error)}`, {
      cause: error,
    });
  }
}

export const readText = (path: string, maxBytes: number = LIMITS.fileBytes): string =>
  decodeText(readBytes(path, maxBytes), path);

/** Bytes as text, with no byte-order mark and with `\n` for every line ending. */
export function decodeText(bytes: Uint8Array, where: string): string {
  const encoding = encodingOf(bytes);
  if (encoding !== 'utf-8' && bytes.length % 2 === 1) {
    throw new InputError(`${where}: this UTF-16 file ends in the middle of a character, so it is truncated.`);
  }
  const text = new TextDecoder(encoding).decode(bytes);
  const zero = text.indexOf('\0');
  if (zero >= 0) {
    throw new InputError(
      `${where} holds a zero byte in line ${lineAt(text, zero)}, so it is damaged or is not text. Save it as UTF-8 text.`,
    );
  }
  // DOS tools end a file with Ctrl-Z, and joined files repeat the mark.
  const whole = text.endsWith('\x1a') ? text.slice(0, -1) : text;
  return whole.replace(/\r+\n?/g, oneBreakEach).replaceAll('\uFEFF', '');
}

const lineAt = (text: string, offset: number): number => text.slice(0, offset).split('\n').length;

const oneBreakEach = (breaks: string): string => (breaks.endsWith('\n') ? '\n' : '\n'.repeat(breaks.length));

/** The encoding that a byte-order mark names. */
export function encodingOf(bytes: Uint8Array): 'utf-8' | 'utf-16le' | 'utf-16be' {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  return 'utf-8';
}

const logs = new Set<Set<string>>();

export function noteRead(path: string): void {
  for (const log of logs) log.add(path);
}

/** Runs `load`, and lists the files that were read meanwhile, however indirectly they were named. */
export async function withFilesRead<Result>(load: () => Promise<Result>): Promise<[Result, files: string[]]> {
  const log = new Set<string>();
  logs.add(log);
  try {
    return [await load(), [...log]];
  } finally {
    logs.delete(log);
  }
}
