// Paths as stored files hold them. Those get published and moved, so they do not name the folders above a project.
import { relative, resolve, sep } from 'node:path';

/** A path from `folder`, with `/` between the parts. It starts with a dot, and so is never a built-in's name. */
export function pathFrom(folder: string, path: string): string {
  const name = relative(folder, path).replaceAll(sep, '/');
  return resolve(path).startsWith(resolve(folder) + sep) ? `./${name}` : name || '.';
}
