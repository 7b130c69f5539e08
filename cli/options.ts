// Options that several commands share.
import { existsSync } from 'node:fs';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { TASK_NAMES } from '../envs/node/tasks.js';
import { InputError } from '../src/core/errors.js';
import { PHYSICS, PROFILES } from '../src/protocol/specs.js';
import type { RunnerOptions } from '../jobs/job.js';

/** A parser for an option that takes a whole number. */
export const wholeNumber =
  (least: number) =>
  (text: string): number => {
    const value = Number(text);
    if (/^\d+$/.test(text) && Number.isSafeInteger(value) && value >= least) return value;
    throw new InvalidArgumentError(`Give a whole number from ${least}.`);
  };

export function seconds(text: string): number {
  const value = Number(text);
  if (value > 0 && Number.isFinite(value)) return value;
  throw new InvalidArgumentError('Give a number of seconds above 0.');
}

/** A parser for names or paths, with commas between them or in repeated options. A file's own commas are kept. */
export function nameList(text: string, earlier: string[] = []): string[] {
  const names = existsSync(text) ? [text] : text.split(',').map((name) => name.trim());
  if (names.includes('')) throw new InvalidArgumentError('Give names or paths, with one comma between them.');
  return [...earlier, ...names];
}

export const profileOption = (): Option =>
  new Option('--profile <profile>', "LiDAR density (default: the task's, or standard)").choices(PROFILES);

export const physicsOption = (fallback = "the scenario's"): Option =>
  new Option(
    '--physics <physics>',
    `gazebo has the official stack's rotors and camera ray (default: ${fallback})`,
  ).choices(PHYSICS);

export const taskOption = (): Option =>
  new Option('--task <task>', 'a named task, which gives the scenario, profile and physics').choices(TASK_NAMES);

export const workersOption = (): Option =>
  new Option('--workers <count>', 'threads on this machine (default: one for each core)').argParser(wholeNumber(1));

export interface RunnerFlags {
  workers?: number;
  queue?: string | true;
  queueWait?: number;
}

/** Adds the options that say where jobs run. `runnerOptions` reads them. */
export const withRunnerFlags = (command: Command): Command =>
  command
    .addOption(workersOption())
    .option('--queue [url]', 'hand the work to `caric-gym worker` processes through this Redis, or $CARIC_GYM_QUEUE')
    .option('--queue-wait <seconds>', 'how long to wait for a worker, or for Redis to return (default: 60)', seconds);

export function queueUrl(flag: string | true): string {
  const url = flag === true ? process.env.CARIC_GYM_QUEUE : flag;
  if (!url) throw new InputError('--queue has no URL. Write --queue redis://HOST:PORT, or set CARIC_GYM_QUEUE.');
  return url;
}

export const runnerOptions = ({ workers, queue, queueWait }: RunnerFlags): RunnerOptions => ({
  workers,
  queue: queue === undefined ? undefined : queueUrl(queue),
  queueWaitS: queueWait,
  onNotice: (message) => console.error(message),
});
