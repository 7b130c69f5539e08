// The options that Python sends, which are JSON, and so name the code that they need.
import { z } from 'zod';
import { resolveAgentConfig } from '../../envs/node/agent-config.js';
import type { ObservationBuilder } from '../../envs/node/index.js';
import { TASK_NAMES, withChanges, withTask } from '../../envs/node/tasks.js';
import type { EnvOptions } from '../../envs/options.js';
import { Dict } from '../../envs/spaces/index.js';
import { isRecord } from '../../envs/spaces/space.js';
import { InputError } from '../../src/core/errors.js';
import { importDefault } from '../policy-module.js';

/** The options of `makeEnv`. Only those that are read here are checked here; `makeEnv` checks the others. */
export const clientOptionsSchema = z.looseObject({
  task: z.enum(TASK_NAMES).optional(),
  /** The path of a module whose default export has the options that are not given here. */
  optionsModule: z.string().min(1).optional(),
  /** Whether Python makes observations of its own from each drone's map. */
  ownMap: z.boolean().optional(),
});

export type ClientOptions = z.infer<typeof clientOptionsSchema>;

/** The drone's whole map, as the words of its sets of cells. Its size depends on the scene, so no space describes it. */
const OWN_MAP: ObservationBuilder = {
  name: 'ownMap',
  uses: ['map'],
  space: () => new Dict({}),
  observe: ({ map, percept: { odometry } }) => ({
    origin: map.grid.origin,
    cellM: map.cellM,
    shape: [map.grid.nx, map.grid.ny, map.grid.nz],
    occupied: map.words('occupied'),
    free: map.words('free'),
    inspected: map.words('inspected'),
    pose: Float64Array.of(...odometry.position, odometry.yawRad),
  }),
};

/** Loads the module, and lays the other options over its own. */
export async function withModule({ optionsModule, ...given }: ClientOptions): Promise<ClientOptions> {
  if (optionsModule === undefined) return given;
  const own = await importDefault(optionsModule);
  if (isRecord(own)) return withChanges(own, given);
  throw new InputError(`${optionsModule} must export by default the options of makeEnv.`);
}

/** Options whose module has been loaded, as `makeEnv` takes them. */
export function withOwnMap({ ownMap, ...given }: ClientOptions): Partial<EnvOptions> {
  const options = given as Partial<EnvOptions>;
  if (!ownMap) return options;
  const { builders } = resolveAgentConfig(options);
  return { ...options, observation: [...(withTask(options).observation ?? builders), OWN_MAP] };
}
