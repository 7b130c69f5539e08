import { accessSync, constants, existsSync, mkdirSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { InputError, messageOf } from '../src/core/errors.js';

/** Finds out before a long run, rather than after it, that its output has nowhere to go. */
function checkWritable(path: string): void {
  try {
    if (path === '' || (existsSync(path) && statSync(path).isDirectory()))
      throw new Error('name a file, not a folder.');
    mkdirSync(dirname(path), { recursive: true });
    accessSync(dirname(path), constants.W_OK);
  } catch (error) {
    throw new InputError(`Cannot write ${path}: ${messageOf(error)}`, { cause: error });
  }
}

/** Whether two paths lead to one file, through links too, or would once it is written. */
export function isSameFile(a: string, b: string): boolean {
  if (!existsSync(a) || !existsSync(b)) return resolve(a) === resolve(b);
  const [first, second] = [a, b].map((path) => statSync(path, { bigint: true }));
  return first.dev === second.dev && first.ino === second.ino;
}

/** Both lists are by option. No output may replace an input, or another output. */
export function checkOutputs(outputs: Record<string, string | undefined>, inputs: Record<string, string>): void {
  const taken = Object.entries(inputs).filter(([, path]) => existsSync(path));
  for (const [option, path] of Object.entries(outputs)) {
    if (path === undefined) continue;
    checkWritable(path);
    const clash = taken.find(([, other]) => isSameFile(path, other));
    if (clash) throw new InputError(`${option} ${path} is the file of ${clash[0]} too. Name another file.`);
    taken.push([option, path]);
  }
}
