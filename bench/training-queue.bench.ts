// How many worker threads a training run's coordinator can keep up with, computed from what a mission costs each party.
import { perJob, rounded, withMeteredQueue, type Read } from './support/metered-queue.js';
import { FORMS, readingsOf } from './support/training-runs.js';

const COORDINATOR_CORES = 16;
const THREADS = 32;
const UPDATES = 6;

async function measure(queue: string, read: Read): Promise<void> {
  const rows = [];
  for (const [name, form] of Object.entries(FORMS)) {
    const steps = await readingsOf(form, { updates: UPDATES, queue, workers: 1 }, async () => ({
      totals: await read(),
    }));
    // The first updates compile the code. The last may have had its missions flown beside the one before.
    const [first, last] = [2, UPDATES - 1].map((update) => steps.filter((step) => step.update === update)[0]);
    const cost = perJob(first.totals, last.totals, (last.update - first.update) * form.missions);
    const { workerS, mainThreadS, redisS, bytesIn } = cost;
    const learnerS = cost.coordinatorS - mainThreadS;
    rows.push({
      'a mission of': name,
      MB: rounded(bytesIn / 1e6),
      'worker, ms': rounded(1e3 * workerS),
      'main thread, ms': rounded(1e3 * mainThreadS),
      'learner threads, ms': rounded(1e3 * learnerS),
      'Redis, ms': rounded(1e3 * redisS),
      [`limit with ${COORDINATOR_CORES} cores`]: rounded(workerS / (mainThreadS + learnerS / COORDINATOR_CORES)),
      "Redis's limit": rounded(workerS / redisS),
      [`Gbit/s for ${THREADS}`]: rounded((THREADS * 8 * bytesIn) / workerS / 1e9),
    });
  }
  console.table(rows);
}

export const run = (): Promise<void> => withMeteredQueue(measure);
