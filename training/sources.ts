import { builtInScenario } from '../scenarios/generate/built-in.js';
import { loadScenario } from '../scenarios/storage/load.js';
import type { Scenario } from '../scenarios/model/scenario.js';
import { resolvePolicy } from '../evaluation/policy-source.js';
import type { Config } from './config-schema.js';
import { scenarioUsers } from './config.js';

/** The scenarios and the teacher that a config names. */
export interface TrainingSources {
  readonly scenarios: ReadonlyMap<string, { readonly scenario: Scenario; readonly builtIn: boolean }>;
  readonly teacher: ReturnType<typeof resolvePolicy> | null;
  /** Content hashes by name. A built-in teacher has none. */
  readonly hashes: Readonly<Record<string, string>>;
  /** The teacher's path by its hash, if it is a module. */
  readonly modules: Readonly<Record<string, string>>;
}

export async function loadSources(config: Config): Promise<TrainingSources> {
  const scenarios = new Map<string, { scenario: Scenario; builtIn: boolean }>();
  const hashes: Record<string, string> = {};
  for (const name of new Set(scenarioUsers(config).flatMap((user) => user.scenarios))) {
    const scenario = await loadScenario(name);
    scenarios.set(name, { scenario, builtIn: builtInScenario(name) !== undefined });
    hashes[name] = scenario.hash;
  }
  if (!config.imitation) return { scenarios, teacher: null, hashes, modules: {} };
  const source = config.imitation.teacher;
  const teacher = resolvePolicy(source);
  const { reference } = teacher;
  if (reference.kind !== 'built-in') hashes[source] = reference.hash;
  return { scenarios, teacher, hashes, modules: reference.kind === 'module' ? { [reference.hash]: source } : {} };
}
