import { appendFileSync, closeSync, openSync, readFileSync, rmSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { MetricsLog } from '../../../training/output/metrics-log.js';
import { tempDir } from '../../support/cli.js';

const eventsIn = (folder: string) => join(folder, 'events.out.tfevents.caric-gym');
const fieldsOf = (step: number, timeS = step) => ({
  ...{ step, phase: 'ppo', update: step, decisions: 100 * step },
  ...{ timeS, wallS: step, cpuS: step, trainQ: 1.5 * step },
});

/** Starts or resumes a run after step `from`, and takes it to step `to`. */
function logSteps(folder: string, from: number, to: number) {
  const log = new MetricsLog(folder, from);
  for (let step = from + 1; step <= to; step++) log.add(fieldsOf(step), () => {});
  return log;
}

function unbrokenEvents(steps: number) {
  const folder = tempDir();
  logSteps(folder, 0, steps);
  return readFileSync(eventsIn(folder));
}

/** Reads as TensorBoard does: it keeps the file open, and goes on from where it was. Gives all that it has read. */
function follow(path: string) {
  const file = openSync(path, 'r');
  onTestFinished(() => closeSync(file));
  let read = Buffer.alloc(0);
  return () => (read = Buffer.concat([read, readFileSync(file)]));
}

test('a reader that has the event file open gets the steps after a resumption', () => {
  const folder = tempDir();
  logSteps(folder, 0, 2);
  const read = follow(eventsIn(folder));
  expect(read()).toEqual(unbrokenEvents(2));
  logSteps(folder, 2, 4);
  expect(read()).toEqual(unbrokenEvents(4));
});

test('it never gets a step whose checkpoint was not saved', () => {
  const folder = tempDir();
  const log = logSteps(folder, 0, 2);
  const read = follow(eventsIn(folder));
  const failToSave = () => {
    throw new Error('no space');
  };
  expect(() => log.add(fieldsOf(3, 99), failToSave)).toThrow('no space');
  expect(read()).toEqual(unbrokenEvents(2));
  expect(logSteps(folder, 2, 3).rows.map(({ timeS }) => timeS)).toEqual([1, 2, 3]);
  expect(read()).toEqual(unbrokenEvents(3));
});

test('it gets the rest of an event that a kill cut short', () => {
  const folder = tempDir();
  logSteps(folder, 0, 2);
  truncateSync(eventsIn(folder), unbrokenEvents(2).length - 7);
  const read = follow(eventsIn(folder));
  read();
  logSteps(folder, 2, 3);
  expect(read()).toEqual(unbrokenEvents(3));
});

test.each([
  ['is missing', (path: string) => rmSync(path)],
  ['ends in rubbish', (path: string) => appendFileSync(path, 'rubbish')],
  ['is a step ahead of the checkpoint', (path: string) => logSteps(join(path, '..'), 2, 3)],
])('an event file that %s is made to agree with the checkpoint', (_how, spoil) => {
  const folder = tempDir();
  logSteps(folder, 0, 2);
  spoil(eventsIn(folder));
  new MetricsLog(folder, 2);
  expect(readFileSync(eventsIn(folder))).toEqual(unbrokenEvents(2));
});
