import { isRecord } from '../envs/spaces/space.js';
import { suggest } from '../files/index.js';
import { InputError } from '../src/core/errors.js';
import { configSchema, migrateConfig, type TrainConfig } from './config-schema.js';
import { loadConfig, merged } from './config.js';

const WHERE = '--set';

/** A copy of `whole` with a value at the end of a path, which may pass through lists by index. */
function withValue(whole: unknown, path: readonly string[], value: unknown, depth = 0): unknown {
  if (depth === path.length) return value;
  const [step, parent] = [path[depth], path.slice(0, depth).join('.')];
  const fail = (reason: string): InputError => new InputError(`${WHERE}: ${path.join('.')}: ${parent} ${reason}.`);
  if (isRecord(whole)) return { ...whole, [step]: withValue(whole[step], path, value, depth + 1) };
  if (!Array.isArray(whole)) throw fail('has no parts, so set it as a whole');
  if (!/^\d+$/.test(step) || Number(step) >= whole.length) {
    throw fail(`is a list of ${whole.length}, whose entries are numbered from 0`);
  }
  return whole.with(Number(step), withValue(whole[Number(step)], path, value, depth + 1));
}

/** Changes a config's fields by their paths, such as `ppo.epochs` or `curriculum.0.updates`, and checks the result. */
export async function withSettings(
  given: TrainConfig,
  settings: Readonly<Record<string, unknown>>,
): Promise<TrainConfig> {
  let config = migrateConfig(given, WHERE);
  const deeper: [path: string[], value: unknown][] = [];
  for (const [key, value] of Object.entries(settings)) {
    // Messages name a list's entry as in `curriculum[0]`.
    const path = key.replace(/\[(\d+)\]/g, '.$1').split('.');
    const [section, field] = path;
    if (!Object.hasOwn(configSchema.shape, section)) {
      throw new InputError(
        `${WHERE}: a config has no "${section}". ${suggest(section, Object.keys(configSchema.shape))}`,
      );
    }
    if (path.length > 2 || (section === 'curriculum' && field !== undefined)) deeper.push([path, value]);
    else config = merged(config, { [section]: field === undefined ? value : { [field]: value } });
  }
  if (deeper.length > 0) {
    // A list replaces the preset's whole list, so the rest of it must be written out first.
    const { config: whole } = await loadConfig(config, WHERE);
    config = deeper.reduce<unknown>(
      (changed, [path, value]) => withValue(changed, path, value),
      whole,
    ) as typeof config;
  }
  await loadConfig(config, WHERE);
  return config;
}
