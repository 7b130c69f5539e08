/**
 * Locks an output folder. A run puts a claim in it, a file named after its process, and then looks for other claims.
 * Of two runs at least one sees the other's, and no claim is ever taken over, so there is no race to lose.
 *
 * The usual lock libraries go by a timer on the main thread. They would give away the folder of a run that is busy or
 * suspended, and keep that of a killed one. Node has no `flock`.
 */
import { randomInt, randomUUID } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join, resolve } from 'node:path';
import { Worker } from 'node:worker_threads';
import { InputError } from '../src/core/errors.js';
import { writing } from './write.js';

const CLAIM = /^\.lock-(?<pid>\d+)-(?<start>\d*)-[\da-f]{8}@(?<host>.*)$/;
/** A process on another machine cannot be asked whether it lives. Its claim lapses when it stops renewing it. */
const LAPSE_MS = 20_000;
const RENEWAL = `
  import('node:fs').then(({ writeFileSync }) => setInterval(() => writeFileSync(process.argv.at(-1), '.', { flag: 'r+' }), 2000));
`;
/** Two runs that start together both step back, and try again at random times. */
const ATTEMPTS = 5;

const held = new Set<() => void>();
process.on('exit', () => held.forEach((unlock) => unlock()));

/** When a live process started, which tells it from a later one with its id. Empty where the system does not say. */
function startOf(pid: number): string | undefined {
  try {
    if (process.platform !== 'linux') return process.kill(pid, 0) && '';
    // proc(5): after the command's name come the state, which is Z once it has died, and 19 fields later the start.
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8')
      .replace(/^.*\) /s, '')
      .split(' ');
    return fields[0] === 'Z' ? undefined : fields[19];
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM' ? '' : undefined;
  }
}

/** Who else holds the folder, in words. Removes the claims of runs that have died. */
function otherHolder(folder: string, own: string): string | undefined {
  // Both times are by the clock of the machine that has the disk.
  const nowMs = statSync(join(folder, own)).mtimeMs;
  for (const name of readdirSync(folder)) {
    const claim = CLAIM.exec(name)?.groups;
    if (!claim || name === own) continue;
    const renewedMs = statSync(join(folder, name), { throwIfNoEntry: false })?.mtimeMs ?? 0;
    if (claim.host === encodeURIComponent(hostname())) {
      if (startOf(Number(claim.pid)) === claim.start) return `process ${claim.pid}`;
    } else if (nowMs - renewedMs < LAPSE_MS)
      return `process ${claim.pid} on ${claim.host}; if that was killed, the folder is free in ${LAPSE_MS / 1000} s`;
    rmSync(join(folder, name), { force: true });
  }
  return undefined;
}

/**
 * Makes the folder if need be, and keeps every other run out of it, in this process or another. Returns the function
 * that unlocks it, which also removes a folder that was made for nothing. The lock ends with the process, however
 * that ends. While it lasts, the folder holds a file `.lock-…`.
 */
export function lockFolder(path: string): () => void {
  const folder = resolve(path);
  const isNew = !existsSync(folder);
  const name = `.lock-${process.pid}-${startOf(process.pid)}-${randomUUID().slice(0, 8)}@${encodeURIComponent(hostname())}`;
  const claim = join(folder, name);
  for (let attempt = 1; ; attempt++) {
    writing(join(path, name), () => writeFileSync(claim, '.'));
    const holder = otherHolder(folder, name);
    if (holder === undefined) break;
    rmSync(claim);
    if (attempt === ATTEMPTS)
      throw new InputError(`${path} is in use by another run (${holder}). Wait for it, or choose another folder.`);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, randomInt(30));
  }
  const renewer = new Worker(RENEWAL, { eval: true, argv: [claim], execArgv: [] });
  // It fails when the claim is gone, and then has nothing left to do.
  renewer.on('error', () => {}).unref();
  const unlock = (): void => {
    if (!held.delete(unlock)) return;
    void renewer.terminate();
    rmSync(claim, { force: true });
    if (isNew && existsSync(folder) && readdirSync(folder).length === 0) rmdirSync(folder);
  };
  held.add(unlock);
  return unlock;
}
