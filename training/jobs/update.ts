import { z } from 'zod';
import { modulesSchema } from '../../agents/learned/checkpoint.js';
import { userCodeOfJob } from '../../evaluation/user-code.js';
import type { JobKind } from '../../jobs/job.js';
import { chooseBackend } from '../learner/backend.js';
import { ppoUpdate } from '../learner/ppo.js';
import { TrainingState } from '../state.js';
import { settingsAt } from '../steps.js';
import { packedSchema, unpackTrajectories } from './packing.js';
import { anyNumber, flightModules } from './schemas.js';

const bytes = z.custom<Uint8Array>((value) => value instanceof Uint8Array);

const inputSchema = z.strictObject({
  /** A checkpoint. */
  state: bytes,
  modules: modulesSchema,
  update: z.int(),
  missions: z.array(packedSchema),
});

const outputSchema = z.object({ state: bytes, metrics: z.record(z.string(), anyNumber) });

/** One update of PPO on a local thread, so that the others can fly meanwhile. */
export const kind: JobKind<z.infer<typeof inputSchema>, z.infer<typeof outputSchema>> = {
  name: 'update',
  input: inputSchema,
  output: outputSchema,
  blobs: () => [],
  modules: flightModules,
  async run(input, context) {
    await chooseBackend('wasm');
    const state = TrainingState.decode(input.state, 'of a job', (await userCodeOfJob(input.modules, context)).code);
    const metrics = ppoUpdate(
      state.learner,
      input.missions.flatMap(unpackTrajectories),
      settingsAt(state.config, input.update),
    );
    return { state: state.encode(), metrics };
  },
};
