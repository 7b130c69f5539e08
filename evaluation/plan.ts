import { contentHash } from '../jobs/blobs.js';
import type { JobOutcome } from '../jobs/job.js';
import { LocalJobRunner } from '../jobs/runner.js';
import type { NodeOptions } from '../envs/node/index.js';
import type { TaskName } from '../envs/node/tasks.js';
import type { TaskIdentity } from '../envs/task-identity.js';
import { withRules, type Scenario } from '../scenarios/model/scenario.js';
import { loadScenario, type ScenarioSource } from '../scenarios/storage/load.js';
import { isBuiltInScenario } from '../scenarios/storage/locate.js';
import { codeHash } from '../src/core/code-hash.js';
import { pathFrom } from '../files/paths.js';
import { InputError } from '../src/core/errors.js';
import { PACKAGE_VERSION } from '../src/core/package.js';
import { physicsOf } from '../src/mission/rules.js';
import type { Physics, Profile } from '../src/protocol/specs.js';
import type { Condition, Variations } from './condition.js';
import { parseEntry, type Entry } from './entries.js';
import { EVALUATION_JOBS } from './jobs/kinds.js';
import type { MissionOutput } from './jobs/mission.js';
import { kind as policyName } from './jobs/policy-name.js';
import { kind as policyTraits, traitsOf, type PolicyTraits } from './jobs/policy-traits.js';
import { MANIFEST_VERSION, type Manifest, type ManifestInput } from './manifest.js';
import { loadPolicy, onTask, policyModules, resolvePolicy, type PolicyReference } from './policy-source.js';
import { identityOfStudy, identityOfSweep } from './sweep-task.js';
import { taskText } from './task-text.js';
import { settingUnder, type GivenOptions, type Setting } from './under-condition.js';

const LOAD_TIMEOUT_S = 60;

export interface SweepConfig {
  readonly policies: readonly Entry[];
  readonly scenarios: readonly ScenarioSource[];
  readonly seeds: readonly number[];
  /** Replaces that of every task. With neither, `standard`. */
  readonly profile?: Profile;
  /** Replaces the physics of every scenario. */
  readonly physics?: Physics;
  /** Its physics, disturbances and randomization are laid over every scenario. */
  readonly task?: TaskName;
  /** In place of `task`: the task of each scenario, whose name it takes. */
  readonly tasks?: readonly TaskName[];
  /** The options that hosted policies fly a task with. They change that task too. */
  readonly hostedOptions?: (task?: TaskName) => NodeOptions;
  readonly vary?: Variations;
  readonly hangTimeoutS: number;
}

export interface PlannedPolicy {
  readonly name: string;
  readonly source: string;
  readonly reference: PolicyReference;
  readonly bytes?: Uint8Array;
  /** The tasks of the plan to whose observations and actions it is held. */
  readonly heldTo: readonly TaskName[];
  /** Whether it maps observations to actions, as opposed to reading the sensors itself. */
  readonly isActor: boolean;
}

type PolicyRun = Omit<PlannedPolicy, 'name' | 'heldTo' | 'isActor'>;

/**
 * A policy that its caller flies, such as one in another process. Nothing tells whether it has
 * changed, so its missions are never resumed.
 */
export interface HostedPolicy {
  readonly name: string;
  readonly heldTo: readonly TaskName[];
  readonly isActor: true;
  /** `reachable` holds each point's best possible score. */
  fly(
    scenario: PlannedScenario,
    seed: number,
    reachable: Float32Array,
    keepsActions: boolean,
  ): Promise<JobOutcome<MissionOutput>>;
}

/** A policy that is not at hand, and for which the actions of an earlier evaluation stand. */
export interface StoredPolicy extends Omit<HostedPolicy, 'fly'> {
  /** Of the policy itself, as that evaluation had it. */
  readonly hash: string | null;
  actionsOf(mission: number): Uint8Array;
}

export type AnyPolicy = PlannedPolicy | HostedPolicy | StoredPolicy;

export interface PlannedScenario extends Setting {
  readonly name: string;
  readonly source: string | null;
  readonly builtIn: boolean;
  /** Whether a thread can make its scenes from its source and physics alone. */
  readonly byName: boolean;
  readonly physics: Physics;
  /** The task that is laid over it. */
  readonly task?: TaskName;
  /** As it was read, and the options that were laid over that. */
  readonly loaded: Scenario;
  readonly options: GivenOptions;
  readonly condition?: Condition;
}

/** A sweep whose inputs have all been read and checked. */
export interface EvaluationPlan extends Omit<SweepConfig, 'policies' | 'scenarios'> {
  readonly policies: readonly AnyPolicy[];
  readonly scenarios: readonly PlannedScenario[];
  /** That of `task`. */
  readonly identity: TaskIdentity;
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

/** Throws if a policy is given twice as a run of one entry, which would make its interval too narrow. */
function checkRunsDiffer(name: string, runs: readonly PolicyRun[]): void {
  const keys = runs.map(({ reference }) => JSON.stringify(reference));
  const again = keys.findIndex((key, i) => keys.indexOf(key) < i);
  if (again < 0) return;
  const pair = [keys.indexOf(keys[again]), again].map((i) => runs[i].source).join(' and ');
  throw new InputError(`policy: ${name}: ${pair} are the same policy. Give each training run once.`);
}

/** Throws if a built-in agent cannot fly one of the tasks, and names those that it can. */
async function checkFlies(source: string, tasks: readonly TaskName[]): Promise<void> {
  const outcomes = await Promise.allSettled(tasks.map((task) => loadPolicy(source, task)));
  const refusal = outcomes.find((outcome) => outcome.status === 'rejected');
  if (!refusal) return;
  const others = tasks.filter((_, i) => outcomes[i].status === 'fulfilled');
  const error: unknown = refusal.reason;
  if (!(error instanceof InputError) || others.length === 0) throw error;
  throw new InputError(`${error.message} Give --task ${others.join()}, or leave out ${source}.`);
}

/** Reads each policy, and checks that each module loads. The training runs of one entry all get its name. */
export async function resolvePolicies(
  given: readonly Entry[],
  tasks: readonly TaskName[] = [],
): Promise<Pick<EvaluationPlan, 'policies' | 'modules'>> {
  const entries = given.map(parseEntry).map((entry) => {
    const { name, runs } = typeof entry === 'string' ? { name: undefined, runs: [entry] } : entry;
    return { name, runs: runs.map((source) => ({ source, ...resolvePolicy(source) })) };
  });
  const resolved = entries.flatMap(({ runs }) => runs);
  const modules = Object.fromEntries(resolved.flatMap((policy) => Object.entries(policy.modules)));
  const runner = new LocalJobRunner({ kinds: EVALUATION_JOBS, workers: 1, modules });

  async function nameOf({ source, reference, bytes }: PolicyRun): Promise<string> {
    if (reference.kind === 'built-in') await checkFlies(source, tasks);
    if (policyModules(reference).length === 0) return reference.kind === 'built-in' ? reference.name : source;
    if (bytes) await runner.putBlob(bytes);
    const [outcome] = await runner.run(policyName, [onTask(reference, tasks[0])], { hangTimeoutS: LOAD_TIMEOUT_S });
    if (outcome.ok) return bytes ? source : outcome.output;
    throw new InputError(outcome.error.includes(source) ? outcome.error : `Cannot load ${source}: ${outcome.error}`);
  }

  /** A user's code runs only on a thread. */
  async function traitsOn({ source, reference }: PolicyRun, task?: TaskName): Promise<PolicyTraits> {
    if (policyModules(reference).length === 0) return traitsOf(await loadPolicy(source, task), task);
    const [outcome] = await runner.run(policyTraits, [{ policy: reference, task }], { hangTimeoutS: LOAD_TIMEOUT_S });
    if (outcome.ok) return outcome.output;
    throw new InputError(`Cannot load ${source}: ${outcome.error}`);
  }

  async function withTraits(run: PolicyRun): Promise<Omit<PlannedPolicy, 'name'>> {
    const traits = await Promise.all((tasks.length > 0 ? tasks : [undefined]).map((task) => traitsOn(run, task)));
    return { ...run, isActor: traits[0].isActor, heldTo: tasks.filter((_, i) => traits[i].heldToTask) };
  }

  try {
    const named = entries.map(async ({ name, runs }) => {
      const [own] = await Promise.all(runs.map(nameOf));
      checkRunsDiffer(name ?? own, runs);
      // A name that the user gave is never replaced.
      return { name: name ?? own, source: name ?? runs[0].source, runs: await Promise.all(runs.map(withTraits)) };
    });
    const unique = withUniqueNames('policy', await Promise.all(named));
    return { policies: unique.flatMap(({ name, runs }) => runs.map((run) => ({ ...run, name }))), modules };
  } finally {
    await runner.close();
  }
}

export async function planSweep(config: SweepConfig): Promise<EvaluationPlan> {
  const scenarios: PlannedScenario[] = [];
  for (const [i, source] of config.scenarios.entries()) {
    const task = config.tasks?.[i] ?? config.task;
    const options = { ...config.hostedOptions?.(task), task, physics: config.physics, profile: config.profile };
    const loaded = await loadScenario(source);
    const { scenario, profile, identity } = settingUnder(loaded, options);
    const physics = physicsOf(scenario.scene(config.seeds[0]));
    const text = typeof source === 'string' ? source : null;
    const builtIn = text !== null && isBuiltInScenario(text);
    const byName = builtIn && loaded.generated && withRules(loaded, { physics }).hash === scenario.hash;
    const name = (config.tasks && taskText(identity)) ?? scenario.name;
    scenarios.push({
      name,
      source: text,
      builtIn,
      byName,
      scenario,
      physics,
      profile,
      task,
      identity,
      loaded,
      options,
    });
  }
  const unique = withUniqueNames('scenario', scenarios);
  const [identities, names] = [unique.map(({ identity }) => identity), unique.map(({ name }) => name)];
  return {
    ...config,
    scenarios: unique,
    identity: config.task ? identityOfSweep(identities, names) : {},
    ...(await resolvePolicies(config.policies, config.tasks ?? (config.task && [config.task]))),
  };
}

/** The profile of all scenarios, or `mixed` for tasks that differ in it. */
export const profileOf = (scenarios: readonly PlannedScenario[]): Profile | 'mixed' =>
  scenarios.every(({ profile }) => profile === scenarios[0].profile) ? scenarios[0].profile : 'mixed';

/** That of a checkpoint covers the modules that it needs. */
function hashOf(reference: PolicyReference & { hash: string }): string {
  const modules = reference.kind === 'checkpoint' ? policyModules(reference) : [];
  return modules.length > 0 ? contentHash([reference.hash, ...modules].join()) : reference.hash;
}

export function manifestOf(plan: EvaluationPlan, folder: string): Manifest {
  const policies = plan.policies.map((policy): ManifestInput => {
    const held = plan.scenarios[0].task && {
      heldToTask: plan.scenarios.every(({ task }) => task && policy.heldTo.includes(task)),
    };
    if (!('source' in policy))
      return { name: policy.name, source: null, hash: 'hash' in policy ? policy.hash : null, ...held };
    const { name, source, reference } = policy;
    return reference.kind === 'built-in'
      ? { name, source, hash: null, ...held }
      : { name, source, path: pathFrom(folder, source), hash: hashOf(reference), ...held };
  });
  const scenarios = plan.scenarios.map(({ name, source, builtIn, scenario, physics, identity }): ManifestInput => {
    return {
      name,
      source,
      path: source === null || builtIn ? undefined : pathFrom(folder, source),
      hash: scenario.hash,
      physics,
      ...(plan.tasks && identity),
    };
  });
  return {
    version: MANIFEST_VERSION,
    kind: 'eval',
    packageVersion: PACKAGE_VERSION,
    codeHash: codeHash(),
    nodeVersion: process.versions.node,
    platform: `${process.platform}-${process.arch}`,
    profile: profileOf(plan.scenarios),
    physics: plan.physics,
    ...identityOfStudy(plan),
    vary: plan.vary as Manifest['vary'],
    hangTimeoutS: plan.hangTimeoutS,
    policies,
    scenarios,
    seeds: [...plan.seeds],
    fingerprints: null,
  };
}
