// A one-thread queue worker that answers each message from its parent with the CPU time that it has used.
import { startWorker } from '../../jobs/queue/queue-worker.js';
import { cpuSeconds } from './timing.js';

await startWorker(process.argv[2], { workers: 1, modules: {}, log: () => {} });
process.on('message', () => process.send?.(cpuSeconds()));
process.on('disconnect', () => process.exit());
process.send?.('ready');
