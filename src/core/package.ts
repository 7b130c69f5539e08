import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const require = createRequire(import.meta.url);

export const PACKAGE_VERSION = (require('#package/package.json') as { version: string }).version;

/** The path of a file that ships with the package, such as a worker script. The same from source and from `dist/`. */
export function packagePath(...segments: string[]): string {
  return join(dirname(require.resolve('#package/package.json')), ...segments);
}
