import { isRecord } from '../../envs/spaces/space.js';

export type Hyperparameters = Record<string, string | number | boolean>;

/** A config's values by the paths that `--set` takes. A list is given as JSON, but for the curriculum's stages. */
export function hyperparametersOf(config: object, prefix = ''): Hyperparameters {
  const values: Hyperparameters = {};
  for (const [name, value] of Object.entries(config) as [string, unknown][]) {
    const path = prefix + name;
    if (isRecord(value) || path === 'curriculum') Object.assign(values, hyperparametersOf(Object(value), `${path}.`));
    else if (typeof value === 'object') values[path] = JSON.stringify(value);
    else if (value !== undefined) values[path] = value as Hyperparameters[string];
  }
  return values;
}
