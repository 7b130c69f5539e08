// A one-thread queue worker that answers each message from its parent with the CPU time that it has used.
import { EVALUATION_JOBS } from '../../evaluation/jobs/kinds.js';
import { TRAINING_JOBS } from '../../training/jobs/kinds.js';
import { startWorker } from '../../jobs/queue/queue-worker.js';
import { cpuSeconds } from './timing.js';

await startWorker(process.argv[2], {
  kinds: { ...EVALUATION_JOBS, ...TRAINING_JOBS },
  workers: 1,
  modules: {},
  log: () => {},
});
process.on('message', () => process.send?.(cpuSeconds()));
process.on('disconnect', () => process.exit());
process.send?.('ready');
