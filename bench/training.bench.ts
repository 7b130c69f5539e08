// The same PPO updates on `team-v2` with one worker and with two, by the wall clock, so it needs two idle cores. The runs
// are stopped and continued by signals, so that they take turns and a change in the machine's speed meets them alike.
import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';

/** For each worker, until its thread has compiled the code. */
const WARM_UPDATES = 4;
const ROUNDS = 10;
const TURN_S = 4;

interface Update {
  readonly decisions: number;
  readonly cpuS: number;
  /** The time for which the run had not been stopped. */
  readonly runningS: number;
}

const nowS = (): number => performance.now() / 1000;

class TrainingRun {
  private readonly out = mkdtempSync(join(tmpdir(), 'caric-bench-'));
  private readonly child: ChildProcess;
  private readonly updates: Update[] = [];
  private runningS = 0;
  private turnStartS: number | null = null;

  constructor(private readonly workers: number) {
    this.child = fork(new URL('./support/training-process.js', import.meta.url), [this.out, String(workers)]);
  }

  async warmUp(): Promise<void> {
    const ended = once(this.child, 'exit').then(() => Promise.reject(new Error('A training run has ended.')));
    ended.catch(() => {});
    for (let i = 0; i < WARM_UPDATES * this.workers; i++) await Promise.race([once(this.child, 'message'), ended]);
    this.child.kill('SIGSTOP');
    this.child.on('message', (update: Update) => {
      const runningS = this.runningS + (this.turnStartS === null ? 0 : nowS() - this.turnStartS);
      this.updates.push({ ...update, runningS });
    });
  }

  async takeTurn(): Promise<void> {
    const startS = (this.turnStartS = nowS());
    this.child.kill('SIGCONT');
    await setTimeout(1000 * TURN_S);
    this.child.kill('SIGSTOP');
    [this.runningS, this.turnStartS] = [this.runningS + nowS() - startS, null];
  }

  /** For each second, from the end of its first timed update to that of its last. */
  rateOf(name: 'decisions' | 'cpuS'): number {
    const [first, last] = [this.updates[0], this.updates[this.updates.length - 1]];
    return (last[name] - first[name]) / (last.runningS - first.runningS);
  }

  async close(): Promise<void> {
    if (this.child.kill('SIGKILL')) await once(this.child, 'exit');
    rmSync(this.out, { recursive: true });
  }
}

export async function run(): Promise<void> {
  const setups = {
    'one worker': [new TrainingRun(1)],
    'two workers': [new TrainingRun(2)],
    'two runs of one worker each, as a control': [new TrainingRun(1), new TrainingRun(1)],
  };
  const all = Object.values(setups).flat();
  try {
    await Promise.all(all.map((each) => each.warmUp()));
    for (let round = 0; round < ROUNDS; round++) {
      for (const runs of Object.values(setups)) await Promise.all(runs.map((each) => each.takeTurn()));
    }
  } finally {
    await Promise.all(all.map((each) => each.close()));
  }
  for (const [title, runs] of Object.entries(setups)) {
    const [rate, cores] = (['decisions', 'cpuS'] as const).map((name) =>
      runs.reduce((sum, each) => sum + each.rateOf(name), 0),
    );
    const ratio = (rate / all[0].rateOf('decisions')).toFixed(2);
    console.log(`${title}: ${rate.toFixed(0)} decisions a second, ${ratio} times, ${cores.toFixed(2)} cores busy`);
  }
}
