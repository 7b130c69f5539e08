import { readFileSync, statSync } from 'node:fs';
import { InputError, messageOf } from '../../src/core/errors.js';
import { formatCount, LIMITS } from '../model/limits.js';

/** Stands for a byte that is not UTF-8. It is harmless in a comment, so only a reader that needs the text refuses it. */
export const UNDECODED = '\uFFFD';

const SNIFFED_BYTES = 512;
/** A fence is looked for this far from each end of a file. */
const FENCE_BYTES = 4 * SNIFFED_BYTES;
const LFS_POINTER = /^\uFEFF?version https:\/\/(git-lfs|hawser)\.github\.com\/spec\//;
/** The start of a Markdown code block, after at most a few lines of prose. */
const OPENING_FENCE = /^(?:\s*|(?:.*\n){1,6}?)(```|~~~(?!~))`*[ \t]*\w*[ \t]*\n/;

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

/** The text of a file whose format cannot hold a Markdown code fence. */
export function readText(path: string, maxBytes: number = LIMITS.fileBytes): string {
  const text = decodeText(readBytes(path, maxBytes), path);
  checkNoFence(text, path);
  return text;
}

/** UTF-8 or UTF-16 as text, with no byte-order mark and with `\n` for every line ending. */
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

/** Text that is copied from a chat or a README often keeps the fence of its code block. */
function checkNoFence(text: string, where: string): void {
  const [opening, fence] = OPENING_FENCE.exec(text.slice(0, FENCE_BYTES)) ?? [];
  if (opening === undefined) return;
  // A lone fence above a table reads as its title.
  if (!text.includes(fence, opening.length) && !/^[{[]/.test(text.slice(opening.length))) return;
  throw new InputError(
    `${where}: line ${lineAt(text, opening.length - 1)}: the content is inside a Markdown code fence. ` +
      `Remove the ${fence} lines, and any text outside them.`,
  );
}

/**
 * Throws a reader's error, or names a code fence as its cause. Meshes and points are not checked beforehand, since their
 * readers pass over lines that they do not know.
 */
export function rethrowNamingFence(error: unknown, path: string): never {
  if (error instanceof InputError && statSync(path, { throwIfNoEntry: false })?.isFile()) {
    const bytes = readBytes(path);
    const decoder = new TextDecoder(encodingOf(bytes));
    const ends = [bytes.subarray(0, FENCE_BYTES), bytes.subarray(FENCE_BYTES).subarray(-FENCE_BYTES)];
    checkNoFence(decoder.decode(Buffer.concat(ends)).replaceAll('\r\n', '\n'), path);
  }
  throw error;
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
