import { setImmediate } from 'node:timers/promises';
import { keepsToTask } from '../envs/node/same-options.js';
import { sceneToBytes } from '../scenarios/model/hash.js';
import { builtInName } from '../scenarios/storage/locate.js';
import { InputError } from '../src/core/errors.js';
import { withoutFolders } from '../src/core/without-folders.js';
import type { JobRunner, JobOutcome } from '../jobs/job.js';
import { ActionLog } from './actions/log.js';
import { kind as missionKind, type MissionInput, type MissionOutput } from './jobs/mission.js';
import { kind as reachableKind } from './jobs/reachable.js';
import { sceneBlobs, type SceneReference } from '../jobs/scene-reference.js';
import type { MissionResult } from './mission-result.js';
import type { AnyPolicy, EvaluationPlan, PlannedScenario } from './plan.js';
import { onTask } from './policy-source.js';
import { dronePart, nodeOptionsUnder } from './under-condition.js';

/** Scenes under way for each thread. Two keep every thread busy, with no need to hold all scenes in memory. */
const SCENES_PER_SLOT = 2;
const MAX_ERROR_LENGTH = 2000;

export interface PlannedMission {
  readonly index: number;
  readonly run?: number;
  readonly scenario: PlannedScenario;
  readonly seed: number;
  readonly policy: AnyPolicy;
}

/** By scenario, then seed, then policy: missions that share a scene are neighbours. */
export function listMissions(
  { seeds, policies }: EvaluationPlan,
  scenarios: readonly PlannedScenario[],
): PlannedMission[] {
  const entrants = policies.map((policy) => {
    const runs = policies.filter(({ name }) => name === policy.name);
    return { policy, run: runs.length > 1 ? runs.indexOf(policy) + 1 : undefined };
  });
  return scenarios
    .flatMap((scenario) =>
      seeds.flatMap((seed) => entrants.map(({ policy, run }) => ({ scenario, seed, run, policy }))),
    )
    .map((mission, index) => ({ ...mission, index }));
}

function groupByScene(missions: readonly PlannedMission[]): PlannedMission[][] {
  const groups: PlannedMission[][] = [];
  missions.forEach((mission, i) => {
    const { scenario, seed } = mission;
    const last = missions[i - 1] as PlannedMission | undefined;
    if (last?.scenario !== scenario || (scenario.scenario.generated && last.seed !== seed)) groups.push([]);
    groups[groups.length - 1].push(mission);
  });
  return groups;
}

/** Whether a policy has exactly the observations and actions of the scenario's task, under its condition too. */
export function isHeld({ heldTo }: AnyPolicy, { task, condition }: PlannedScenario): boolean {
  if (!task || !heldTo.includes(task)) return false;
  return !dronePart(condition) || keepsToTask(nodeOptionsUnder({ task }, condition), task);
}

function resultOf({ policy, run, scenario, seed }: PlannedMission, outcome: JobOutcome<MissionOutput>): MissionResult {
  const identity = {
    policy: policy.name,
    ...(run && { run }),
    scenario: scenario.name,
    ...(scenario.condition && { condition: scenario.condition }),
    seed,
    physics: scenario.physics,
    ...(scenario.task && { heldToTask: isHeld(policy, scenario) }),
  };
  const output = outcome.ok ? outcome.output : outcome;
  if ('error' in output) {
    const error = withoutFolders(output.error).slice(0, MAX_ERROR_LENGTH);
    return { ...identity, status: 'failed', error, q: 0, reachableShare: 0, metrics: null, timings: null };
  }
  if ('stale' in output) throw new InputError(output.stale);
  const { q, reachableShare, metrics, timings } = output;
  return { ...identity, status: 'ok', error: null, q, reachableShare, metrics, timings };
}

/** Of a mission whose thread was lost, only the reason is left. */
function actionsOf(outcome: JobOutcome<MissionOutput>): Uint8Array | undefined {
  if (!outcome.ok) return new ActionLog().toBytes(outcome.error);
  return 'actions' in outcome.output ? outcome.output.actions : undefined;
}

async function send(
  { scenario, source, byName, physics }: PlannedScenario,
  seed: number,
  runner: JobRunner,
): Promise<SceneReference> {
  if (byName && source !== null) return { builtIn: builtInName(source), physics };
  return { hash: await runner.putBlob(sceneToBytes(scenario.scene(seed))) };
}

/**
 * Flies missions, and reports each as it ends. A scene is sent, and its reachable Q estimated, once for all its
 * missions. With `keepsActions`, the report has the actions of each policy that is held to its task.
 */
export async function flyMissions(
  plan: EvaluationPlan,
  missions: readonly PlannedMission[],
  runner: JobRunner,
  keepsActions: boolean,
  onResult: (index: number, result: MissionResult, actions?: Uint8Array) => void,
): Promise<void> {
  const { hangTimeoutS } = plan;

  async function flyScene(group: readonly PlannedMission[]): Promise<void> {
    const { scenario, seed } = group[0];
    const scene = await send(scenario, seed, runner);
    const [estimate] = await runner.run(reachableKind, [{ scene, seed }]);
    if (!estimate.ok) throw new InputError(`Cannot prepare ${scenario.name} for seed ${seed}: ${estimate.error}`);
    const scores = estimate.output;
    const reachable = await runner.putBlob(scores);
    const { task, profile, condition } = scenario;

    async function fly({ policy, seed, index }: PlannedMission, keeps: boolean): Promise<JobOutcome<MissionOutput>> {
      if ('fly' in policy) return policy.fly(scenario, seed, new Float32Array(new Uint8Array(scores).buffer), keeps);
      const input = { scene, reachable, seed, profile, condition: dronePart(condition), keepsActions: keeps };
      const run = async (flown: MissionInput['policy']): Promise<JobOutcome<MissionOutput>> =>
        (await runner.run(missionKind, [{ ...input, policy: flown }], { hangTimeoutS }))[0];
      if ('reference' in policy) return run(onTask(policy.reference, task));
      if (!task) throw new InputError(`${policy.name} has stored actions, but ${scenario.name} has no task.`);
      const hash = await runner.putBlob(policy.actionsOf(index));
      return run({ kind: 'actions', hash, task }).finally(() => runner.dropBlob(hash));
    }

    await Promise.all(
      group.map(async (mission) => {
        const keeps = keepsActions && task !== undefined && mission.policy.heldTo.includes(task);
        const outcome = await fly(mission, keeps);
        onResult(mission.index, resultOf(mission, outcome), keeps ? actionsOf(outcome) : undefined);
      }),
    );
    for (const hash of [...sceneBlobs(scene), reachable]) await runner.dropBlob(hash);
  }

  for (const policy of plan.policies) if ('bytes' in policy && policy.bytes) await runner.putBlob(policy.bytes);
  const underWay = new Set<Promise<unknown>>();
  for (const group of groupByScene(missions)) {
    while (underWay.size >= SCENES_PER_SLOT * runner.slots) await Promise.race(underWay);
    const flight: Promise<unknown> = flyScene(group).then(() => underWay.delete(flight));
    underWay.add(flight);
    // Building a scene holds up this thread, so let jobs and replies pass before the next.
    await Promise.race([...underWay, setImmediate()]);
  }
  await Promise.all(underWay);
}
