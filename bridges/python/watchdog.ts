// A thread that ends the server when its parent has gone. The end of standard input is not enough: a policy may hang
// the main thread, and a fork of the parent may hold the pipe open.
import { workerData } from 'node:worker_threads';

const POLL_MS = 250;
const parentPid = workerData as number;

/** POSIX gives an orphan a new parent. Windows keeps the dead parent's id. */
function orphaned(): boolean {
  if (process.ppid !== parentPid) return true;
  try {
    process.kill(parentPid, 0);
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}

setInterval(() => orphaned() && process.kill(process.pid, 'SIGKILL'), POLL_MS);
