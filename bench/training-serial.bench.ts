// The share of a training run's CPU time that is on the main thread, which alone cannot be spread over cores.
import { threadClockS } from '../evaluation/cpu-clock.js';
import { cpuSeconds } from './support/timing.js';
import { FORMS, readingsOf } from './support/training-runs.js';

const CORES = 16;
const UPDATES = 5;

type Clocks = Record<'allS' | 'mainS', number>;

const read = (): Clocks => ({ allS: cpuSeconds(), mainS: threadClockS() });
const shareOf = (from: Clocks, to: Clocks): number => (to.mainS - from.mainS) / (to.allS - from.allS);
const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;

export async function run(): Promise<void> {
  const rows = [];
  for (const [name, form] of Object.entries(FORMS)) {
    const start = read();
    const steps = await readingsOf(form, { updates: UPDATES, imitation: { daggerRounds: 1, missions: 8 } }, read);
    // The first update compiles the code. The last may have had its missions flown beside the one before.
    const [first, last] = [1, UPDATES - 1].map((update) => steps.filter((step) => step.update === update)[0]);
    const whole = shareOf(start, read());
    rows.push({
      run: name,
      'decisions a CPU second': Math.round((last.decisions - first.decisions) / (last.allS - first.allS)),
      'serial: start and DAgger': percent(shareOf(start, steps[0])),
      PPO: percent(shareOf(first, last)),
      'whole run': percent(whole),
      [`${CORES} cores by Amdahl's law`]: `${(1 / (whole + (1 - whole) / CORES)).toFixed(1)} times`,
    });
  }
  console.table(rows);
}
