// Talks to a Python process for a thread that is blocked until the answer comes. The process ends with this thread.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { workerData, type MessagePort } from 'node:worker_threads';
import { messageOf } from '../../src/core/errors.js';
import { readFrames, type WireFrame } from './frames.js';

export interface PipeSettings {
  readonly command: readonly string[];
  readonly env: NodeJS.ProcessEnv;
  /** Takes requests as bytes, and gives a `PipeMessage` for each. */
  readonly port: MessagePort;
  /** Counts the messages that have been posted. */
  readonly posted: Int32Array;
}

export type PipeMessage = WireFrame | { readonly ended: string };

const { command, env, port, posted } = workerData as PipeSettings;

function post(message: PipeMessage): void {
  port.postMessage(message);
  Atomics.add(posted, 0, 1);
  Atomics.notify(posted, 0);
}

try {
  const child = spawn(command[0], command.slice(1), { env, stdio: ['pipe', 'pipe', 'inherit'] });
  await once(child, 'spawn');
  // A process that has ended is reported below.
  child.stdin.on('error', () => {});
  // Its output alone would not tell: a process that it forked may hold that open.
  child.on('exit', (code, signal) => post({ ended: signal ? `was ended by ${signal}` : `exited with code ${code}` }));
  port.on('message', (request: Uint8Array) => child.stdin.write(request));
  for await (const frame of readFrames(child.stdout)) post(frame);
} catch (error) {
  post({ ended: `could not be run (${messageOf(error)})` });
}
