import { relative, resolve, sep } from 'node:path';
import { contentHash } from '../jobs/blobs.js';
import { LocalJobRunner } from '../jobs/runner.js';
import { scenarioUnder, type ScenarioOptions } from '../envs/env-config.js';
import { withTask, type TaskName } from '../envs/node/tasks.js';
import { builtInScenario } from '../scenarios/generate/built-in.js';
import type { Scenario } from '../scenarios/model/scenario.js';
import { loadScenario, type ScenarioSource } from '../scenarios/storage/load.js';
import { codeHash } from '../src/core/code-hash.js';
import { InputError } from '../src/core/errors.js';
import { PACKAGE_VERSION } from '../src/core/package.js';
import { physicsOf } from '../src/mission/rules.js';
import type { Physics, Profile } from '../src/protocol/specs.js';
import { EVALUATION_JOBS } from './jobs/kinds.js';
import { kind as policyName } from './jobs/policy-name.js';
import { MANIFEST_VERSION, type Manifest, type ManifestInput } from './manifest.js';
import { loadPolicy, policyModules, resolvePolicy, type PolicyReference } from './policy-source.js';

const LOAD_TIMEOUT_S = 60;

export interface SweepConfig {
  readonly policies: readonly string[];
  readonly scenarios: readonly ScenarioSource[];
  readonly seeds: readonly number[];
  readonly profile: Profile;
  /** Replaces the physics of every scenario. */
  readonly physics?: Physics;
  /** Its physics, disturbances and randomization are laid over every scenario. */
  readonly task?: TaskName;
  readonly hangTimeoutS: number;
}

export interface PlannedPolicy {
  readonly name: string;
  readonly source: string;
  readonly reference: PolicyReference;
  readonly bytes?: Uint8Array;
}

export interface PlannedScenario {
  readonly name: string;
  readonly source: string | null;
  readonly builtIn: boolean;
  readonly scenario: Scenario;
  readonly physics: Physics;
}

/** A sweep whose inputs have all been read and checked. */
export interface EvaluationPlan extends Omit<SweepConfig, 'policies' | 'scenarios'> {
  readonly policies: readonly PlannedPolicy[];
  readonly scenarios: readonly PlannedScenario[];
  /** The paths of the policy modules, by content hash. */
  readonly modules: Readonly<Record<string, string>>;
}

/** Results are keyed by name, so entries that share a name are named by their sources instead. */
function withUniqueNames<T extends { name: string; source: string | null }>(what: string, items: T[]): T[] {
  const shared = (list: T[], name: string): boolean => list.filter((item) => item.name === name).length > 1;
  const renamed = items.map((item) => (shared(items, item.name) ? { ...item, name: item.source ?? item.name } : item));
  const twice = renamed.find(({ name }) => shared(renamed, name));
  if (twice) throw new InputError(`${what}: "${twice.name}" is given twice. Give each once, under a name of its own.`);
  return renamed;
}

/** Reads each policy, and checks that each module loads. */
export async function resolvePolicies(
  sources: readonly string[],
  task?: TaskName,
): Promise<Pick<EvaluationPlan, 'policies' | 'modules'>> {
  const resolved = sources.map((source) => ({ source, ...resolvePolicy(source, task) }));
  const modules = Object.fromEntries(resolved.flatMap((policy) => Object.entries(policy.modules)));
  const runner = new LocalJobRunner({ kinds: EVALUATION_JOBS, workers: 1, modules });

  async function nameOf({ source, reference, bytes }: Omit<PlannedPolicy, 'name'>): Promise<string> {
    // A built-in agent that cannot fly the task says so now.
    if (reference.kind === 'built-in' && task) await loadPolicy(source, task);
    if (policyModules(reference).length === 0) return source;
    if (bytes) await runner.putBlob(bytes);
    const [outcome] = await runner.run(policyName, [reference], { hangTimeoutS: LOAD_TIMEOUT_S });
    if (outcome.ok) return bytes ? source : outcome.output;
    throw new InputError(outcome.error.includes(source) ? outcome.error : `Cannot load ${source}: ${outcome.error}`);
  }

  try {
    const named = resolved.map(async (policy) => ({ ...policy, name: await nameOf(policy) }));
    return { policies: withUniqueNames('policy', await Promise.all(named)), modules };
  } finally {
    await runner.close();
  }
}

export async function planSweep(config: SweepConfig): Promise<EvaluationPlan> {
  const scenarios: PlannedScenario[] = [];
  const options: ScenarioOptions = withTask({ task: config.task, physics: config.physics });
  for (const source of config.scenarios) {
    const scenario = scenarioUnder(options, await loadScenario(source));
    const physics = physicsOf(scenario.scene(config.seeds[0]));
    const text = typeof source === 'string' ? source : null;
    const builtIn = text !== null && builtInScenario(text) !== undefined;
    scenarios.push({ name: scenario.name, source: text, builtIn, scenario, physics });
  }
  return {
    ...config,
    scenarios: withUniqueNames('scenario', scenarios),
    ...(await resolvePolicies(config.policies, config.task)),
  };
}

/** That of a checkpoint covers the modules that it needs. */
function hashOf(reference: PolicyReference & { hash: string }): string {
  const modules = reference.kind === 'checkpoint' ? policyModules(reference) : [];
  return modules.length > 0 ? contentHash([reference.hash, ...modules].join()) : reference.hash;
}

export function manifestOf(plan: EvaluationPlan, folder: string): Manifest {
  const pathOf = (source: string): string => relative(resolve(folder), resolve(source)).replaceAll(sep, '/');
  const policies = plan.policies.map(({ name, source, reference }): ManifestInput => {
    return reference.kind === 'built-in'
      ? { name, source, hash: null }
      : { name, source, path: pathOf(source), hash: hashOf(reference) };
  });
  const scenarios = plan.scenarios.map(({ name, source, builtIn, scenario, physics }): ManifestInput => {
    return {
      name,
      source,
      path: source === null || builtIn ? undefined : pathOf(source),
      hash: scenario.hash,
      physics,
    };
  });
  return {
    version: MANIFEST_VERSION,
    kind: 'eval',
    packageVersion: PACKAGE_VERSION,
    codeHash: codeHash(),
    nodeVersion: process.versions.node,
    platform: `${process.platform}-${process.arch}`,
    profile: plan.profile,
    physics: plan.physics,
    task: plan.task,
    hangTimeoutS: plan.hangTimeoutS,
    policies,
    scenarios,
    seeds: [...plan.seeds],
    fingerprints: null,
  };
}
