// Paths as stored files hold them. Those get published and moved, so they do not name the folders above a project.
import { existsSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { realPath } from './same-file.js';

const namesIn = (path: string): number => path.split(sep).filter((part) => part !== '..').length;

/**
 * A path from `folder`, with `/` between the parts. It starts with a dot, and so is never a built-in's name. Links are
 * followed, unless that names more folders, as it does if a project's outputs are linked to another disk.
 */
export function pathFrom(folder: string, path: string): string {
  const typed = relative(folder, path);
  const real = relative(realPath(folder), join(realPath(dirname(path)), basename(path)));
  const name = namesIn(real) > namesIn(typed) ? typed : real;
  return (name.split(sep)[0] === '..' || isAbsolute(name) ? name : `./${name}`).replaceAll(sep, '/');
}

/** Where a path from `folder` leads. If the folder is reached through a link, it may start from either end of that. */
export function resolveFrom(folder: string, path: string): string {
  const places = [folder, realPath(folder)].map((start) => resolve(start, path));
  return places.find((place) => existsSync(place)) ?? places[0];
}
