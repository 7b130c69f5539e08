import { randomUUID } from 'node:crypto';
import { chmodSync, existsSync, readdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, messageOf } from '../../src/core/errors.js';
import { readBytes } from '../../files/read.js';
import { writeAtomically, writing } from '../../files/write.js';

const STAGING_FOLDER = /^\.saving-[\da-f]{8}$/;

/** The file that is opened first, and names the others. */
export interface IndexFile {
  readonly name: string;
  /** Its content, if the others' paths start with this prefix. */
  textFor(assetPrefix: string): string;
}

/**
 * Puts an index file and its assets in a locked folder. Whenever this fails or is killed, the index leads to all of the
 * old content or to all of the new.
 *
 * No system call replaces several files, and swapping the folder would take it from under the user's other files. So
 * all is first written to a staging folder, with a spare copy of the assets. One rename then installs an index that
 * names the spares, the assets move into place behind it, and a last rename installs the index that names them.
 */
export function replaceFiles(
  folder: string,
  index: IndexFile,
  assets: Readonly<Record<string, Uint8Array>>,
  force: boolean,
): void {
  const files = Object.entries({ ...assets, [index.name]: Buffer.from(index.textFor('')) });
  const differing = files
    .filter(([name, bytes]) => differs(join(folder, name), bytes))
    .map(([name]) => join(folder, name));
  if (differing.length > 0 && !force) {
    throw new InputError(
      `${differing.join(', ')} would be replaced by different content, so nothing was written. ` +
        'Choose another folder, or give --force.',
    );
  }
  const stagingName = `.saving-${randomUUID().slice(0, 8)}`;
  const staging = join(folder, stagingName);
  const stage = (kind: string, name: string, content: string | Uint8Array): void => {
    writeAtomically(join(staging, kind, name), content);
    const old = statSync(join(folder, name), { throwIfNoEntry: false });
    if (old) chmodSync(join(staging, kind, name), old.mode);
  };
  const install = (kind: string, name: string): void =>
    writing(join(folder, name), () => renameSync(join(staging, kind, name), join(folder, name)));
  try {
    for (const [name, bytes] of files) stage('final', name, bytes);
    if (existsSync(join(folder, index.name))) {
      for (const [name, bytes] of Object.entries(assets)) stage('spare', name, bytes);
      stage('spare', index.name, index.textFor(`${stagingName}/spare/`));
      install('spare', index.name);
    }
  } catch (error) {
    rmSync(staging, { recursive: true, force: true });
    throw new InputError(`Nothing in ${folder} was changed. ${messageOf(error)}`, { cause: error });
  }
  for (const [name] of files) install('final', name);
  // Also those of killed runs, which no index names any longer.
  for (const name of readdirSync(folder).filter((each) => STAGING_FOLDER.test(each))) {
    rmSync(join(folder, name), { recursive: true });
  }
}

function differs(path: string, bytes: Uint8Array): boolean {
  if (!existsSync(path)) return false;
  const stats = statSync(path);
  if (!stats.isFile()) throw new InputError(`${path} is not a file, so nothing was written. Move it away.`);
  return stats.size !== bytes.length || !readBytes(path).equals(bytes);
}
