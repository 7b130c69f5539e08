import { existsSync } from 'node:fs';
import { delimiter } from 'node:path';
import { MessageChannel, receiveMessageOnPort, Worker, type MessagePort } from 'node:worker_threads';
import { packagePath } from '../../src/core/package.js';
import { decodeFrame, encodeFrame } from './frames.js';
import type { PipeMessage, PipeSettings } from './pipe-thread.js';

export const pythonCommand = (): string =>
  process.env.CARIC_GYM_PYTHON || (process.platform === 'win32' ? 'python' : 'python3');

function environment(): NodeJS.ProcessEnv {
  // A checkout has the client that matches it.
  const client = packagePath('python', 'src');
  const paths = [existsSync(client) && client, process.env.PYTHONPATH].filter(Boolean);
  // Each worker has a process, and a numerical library would start a thread for each core in every one.
  return { OMP_NUM_THREADS: '1', ...process.env, ...(paths.length > 0 && { PYTHONPATH: paths.join(delimiter) }) };
}

/** Thrown once the process is gone. The message says how it went. */
export class PythonEndedError extends Error {}

/**
 * A Python module that answers each request with one frame. A call blocks, as a policy's `act` must, and does so in a
 * way that lets a watchdog end the calling thread.
 */
export class PythonProcess {
  ended: string | undefined;
  private readonly port: MessagePort;
  private readonly thread: Worker;
  private readonly posted = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  private received = 0;

  constructor(module: string) {
    const { port1, port2 } = new MessageChannel();
    const command = [pythonCommand(), '-u', '-m', module];
    const workerData: PipeSettings = { command, env: environment(), port: port2, posted: this.posted };
    const script = packagePath('dist', 'evaluation', 'python', 'pipe-thread.js');
    this.thread = new Worker(script, { workerData, transferList: [port2], execArgv: [] });
    this.thread.unref();
    this.port = port1;
  }

  call(request: unknown): unknown {
    if (this.ended === undefined) {
      this.port.postMessage(encodeFrame(request));
      while (Atomics.load(this.posted, 0) === this.received) Atomics.wait(this.posted, 0, this.received);
      this.received++;
      const message = receiveMessageOnPort(this.port)?.message as PipeMessage;
      if (!('ended' in message)) return decodeFrame(message);
      this.close(message.ended);
    }
    throw new PythonEndedError(`${pythonCommand()} ${this.ended}.`);
  }

  close(how = 'was closed'): void {
    this.ended ??= how;
    void this.thread.terminate();
  }
}
