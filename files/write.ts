import writeFileAtomic from 'write-file-atomic';
import {
  chmodSync,
  closeSync,
  fstatSync,
  fsyncSync,
  mkdirSync,
  openSync,
  statSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { InputError, messageOf } from '../src/core/errors.js';

/** Runs `write` with the file's folder in place, and names the file in whatever goes wrong. */
export function writing(path: string, write: () => void): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
    write();
  } catch (error) {
    throw new InputError(`Cannot write ${path}: ${messageOf(error)}`, { cause: error });
  }
}

/** Writes a whole file, or throws and leaves the old one. Makes its folder if need be. */
export function writeAtomically(path: string, content: string | Uint8Array): void {
  writing(path, () => {
    const old = statSync(path, { throwIfNoEntry: false });
    // Renaming a new file over a device or a pipe, such as /dev/stdout, would replace it rather than write to it.
    if (old?.isFile() === false) return writeFileSync(path, content);
    // The library calls write() once and ignores a short count, which is what a nearly full disk gives. So it gets
    // nothing to write, and its temporary file is filled by writeFileSync, which writes all or throws.
    writeFileAtomic.sync(path, '', {
      tmpfileCreated(temporary) {
        // The old file may be read-only. The library gives the new one that mode again.
        if (old) chmodSync(temporary, 0o600);
        writeFileSync(temporary, content);
      },
    });
  });
}

/** Adds a whole record to the end of a log, or throws and leaves the log as it was. Makes the log if need be. */
export function appendAtomically(path: string, record: string | Uint8Array): void {
  writing(path, () => {
    const file = openSync(path, 'a');
    const { size } = fstatSync(file);
    try {
      writeFileSync(file, record);
      fsyncSync(file);
    } catch (error) {
      truncateSync(path, size);
      throw error;
    } finally {
      closeSync(file);
    }
  });
}

/** The text of a JSON file: indented, with each list of numbers on one line. */
export function formatJson(value: unknown): string {
  // A string cannot match, since JSON escapes its line breaks.
  const lists = /\[\n([-+\d.e,\s]+)\]/g;
  const text = JSON.stringify(value, null, 2);
  return `${text.replace(lists, (_, items: string) => `[${items.trim().split(/\s+/).join(' ')}]`)}\n`;
}
