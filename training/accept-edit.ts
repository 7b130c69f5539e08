import { readdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { decodeActor, readCheckpointBytes, withAcceptedEdits } from '../agents/learned/checkpoint.js';
import type { ModuleEdit } from '../agents/learned/module-edit.js';
import { editsOf, importUserCode, locateModules } from '../evaluation/user-code.js';
import { lockFolder } from '../files/lock.js';
import { writeAtomically } from '../files/write.js';
import { InputError } from '../src/core/errors.js';
import { distinctEdits, TrainingFolder } from './output/folder.js';

/**
 * Lets a checkpoint fly, resume and be started from with its modules as they are now. The checkpoint and its run's
 * manifest keep a record of each edit. It runs the modules.
 *
 * @param path A checkpoint, or a training folder with all its checkpoints.
 * @returns The edits that it accepted: none if the modules are unchanged.
 * @throws `InputError` if the weights do not fit the edited modules. Nothing is written then.
 */
export async function acceptEdit(path: string): Promise<ModuleEdit[]> {
  const isFolder = statSync(path, { throwIfNoEntry: false })?.isDirectory();
  const folder = isFolder ? path : dirname(path);
  const unlock = lockFolder(folder);
  try {
    const files = isFolder
      ? readdirSync(path)
          .filter((name) => name.endsWith('.safetensors'))
          .map((name) => join(path, name))
      : [path];
    if (files.length === 0) throw new InputError(`${path} holds no checkpoint.`);
    const edited: { file: string; bytes: Uint8Array; edits: ModuleEdit[] }[] = [];
    for (const file of files) {
      const bytes = readCheckpointBytes(file);
      const modules = locateModules(bytes, file);
      const edits = editsOf(bytes, file, modules);
      if (edits.length === 0) continue;
      decodeActor(bytes, file, await importUserCode(modules));
      edited.push({ file, bytes: withAcceptedEdits(bytes, file, edits), edits });
    }
    for (const { file, bytes } of edited) writeAtomically(file, bytes);
    if (edited.length > 0) new TrainingFolder(folder).noteEdits();
    return distinctEdits(edited.flatMap(({ edits }) => edits));
  } finally {
    unlock();
  }
}
