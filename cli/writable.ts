import { accessSync, constants, existsSync, mkdirSync, statSync } from 'node:fs';
import { dirname, extname } from 'node:path';
import { isSameFile } from '../files/same-file.js';
import { InputError, messageOf } from '../src/core/errors.js';

/** Finds out before a long run, rather than after it, that its output has nowhere to go. */
function checkWritable(path: string): void {
  try {
    const stats = existsSync(path) ? statSync(path) : undefined;
    if (/(^|[/\\])$/.test(path) || stats?.isDirectory()) throw new Error('name a file, not a folder.');
    if (stats) accessSync(path, constants.W_OK);
    if (stats && !stats.isFile()) return;
    mkdirSync(dirname(path), { recursive: true });
    accessSync(dirname(path), constants.W_OK);
  } catch (error) {
    throw new InputError(`Cannot write ${path}: ${messageOf(error)}`, { cause: error });
  }
}

/** Both lists are by option. No output may replace an input, or another output. */
export function checkOutputs(outputs: Record<string, string | undefined>, inputs: Record<string, string[]>): void {
  const taken = Object.entries(inputs);
  for (const [option, path] of Object.entries(outputs)) {
    if (path === undefined) continue;
    const clash = taken.find(([, files]) => files.some((file) => isSameFile(path, file)));
    if (clash) throw new InputError(`${option} ${path} would replace a file of ${clash[0]}. Name another file.`);
    checkWritable(path);
    taken.push([option, [path]]);
  }
}

/** Refuses a page's name with another format's ending. One with none may be a device or a pipe. */
export function checkIsPage(out: string, command: string, hint = ''): void {
  if (/^(\.html?)?$/i.test(extname(out))) return;
  throw new InputError(`--out ${out}: ${command} writes an HTML page, so end the name in .html.${hint}`);
}
