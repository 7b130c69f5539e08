import { pathToFileURL } from 'node:url';
import { Worker } from 'node:worker_threads';
import { messageOf } from '../../src/core/errors.js';
import { packagePath } from '../../src/core/package.js';
import type { BatchRequest } from './batch-runner.js';
import type { Answer, WorkerSetup } from './worker.js';

const SCRIPT = pathToFileURL(packagePath('dist', 'envs', 'vector', 'worker.js')).href;

/** One worker thread. Whatever goes wrong with it becomes an error that names it. */
export class EnvWorkerThread {
  /** Settles when the thread has made its environments. */
  readonly ready: Promise<void>;
  private readonly worker: Worker;
  private readonly name: string;
  private failure: Error | undefined;
  private settle: (() => void) | undefined;

  constructor(
    index: number,
    setup: WorkerSetup,
    private readonly timeoutS: number,
  ) {
    const { first, size } = setup.plan;
    this.name = `Worker ${index} (${size > 1 ? `environments ${first} to ${first + size - 1}` : `environment ${first}`})`;
    // A thread inherits Node's flags, and with --input-type among them it could not start from a file.
    this.worker = new Worker(`import(${JSON.stringify(SCRIPT)})`, { eval: true, workerData: setup });
    this.worker.on('message', (answer: Answer) =>
      answer ? this.fail(`failed: ${answer.message}`, answer.stack) : this.settle?.(),
    );
    this.worker.on('error', (error) => this.fail(`died: ${messageOf(error)}`, error));
    this.worker.on('exit', (code) => this.fail(`died with exit code ${code}.`));
    // Only the timer of an order in progress keeps the process alive, so a forgotten close() does not hang it.
    this.worker.unref();
    this.ready = this.answer('start');
  }

  run(order: BatchRequest): Promise<void> {
    this.worker.postMessage(order);
    return this.answer(order.kind);
  }

  async close(): Promise<void> {
    this.fail('was closed.');
    await this.worker.terminate();
  }

  private answer(task: string): Promise<void> {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(
        () => this.fail(`hangs: it did not ${task} within ${this.timeoutS} s. If it is only slow, raise timeoutS.`),
        Math.min(1000 * this.timeoutS, 2 ** 31 - 1),
      );
      this.settle = () => {
        clearTimeout(timer);
        if (this.failure) reject(this.failure);
        else resolve();
      };
      if (this.failure) this.settle();
    });
  }

  private fail(what: string, cause?: unknown): void {
    this.failure ??= new Error(`${this.name} ${what}`, { cause });
    this.settle?.();
  }
}
