import { rmSync } from 'node:fs';
import { join } from 'node:path';
import PQueue from 'p-queue';
import { z } from 'zod';
import { CaricEnv } from '../../envs/caric-env.js';
import { runMission } from '../../envs/make-env.js';
import { keepsToTask } from '../../envs/node/same-options.js';
import type { TaskName } from '../../envs/node/tasks.js';
import { ActionLog } from '../../evaluation/actions/log.js';
import { carryOut, sweepOf } from '../../evaluation/evaluate.js';
import { REPLAYS_FOLDER, REPORT_FILE } from '../../evaluation/folder.js';
import type { MissionResult } from '../../evaluation/mission-result.js';
import {
  planSweep,
  type AnyPolicy,
  type EvaluationPlan,
  type HostedPolicy,
  type PlannedScenario,
  type SweepConfig,
} from '../../evaluation/plan.js';
import { builtInPolicySource, loadPolicy } from '../../evaluation/policy-source.js';
import { withModule, withOwnMap } from '../../evaluation/python/client-options.js';
import { describeEnv } from '../../evaluation/python/description.js';
import { Recorder } from '../../evaluation/recording/recorder.js';
import type { Results } from '../../evaluation/results.js';
import { parseSeeds } from '../../evaluation/seeds.js';
import { flownScenarios } from '../../evaluation/study.js';
import { isHeld, listMissions, type PlannedMission } from '../../evaluation/sweep.js';
import { dronePart, nodeOptionsUnder, policyUnder } from '../../evaluation/under-condition.js';
import { parseWith } from '../../files/validate.js';
import { writeAtomically } from '../../files/write.js';
import { InputError } from '../../src/core/errors.js';
import type { Dialogue } from './dialogue.js';
import { askClient, flyHosted, sampleActions, type Decide } from './hosted-flight.js';
import { scriptedPolicy, wireOptionsSchema } from './options.js';
import type { OutputTools } from './output.js';
import { replayPath, startReplay, type SaveReplay } from './replay.js';

/** The baseline that samples the client's action space. */
const SAMPLED = 'sampled';
/** These would have the baselines fly other missions than the client's policies. */
const FIXED_OPTIONS = [
  'budgetS',
  'trigger',
  'radio',
  'disturbances',
  'randomize',
  'episodesPerScene',
  'maxSteps',
  'agents',
  'policy',
];

const seedsSchema = z.union([z.string(), z.array(z.number())]);

const requestSchema = z.strictObject({
  options: wireOptionsSchema,
  /** As `eval` takes them, in place of the options' one task or scenario. */
  tasks: z.unknown().optional(),
  scenarios: z.array(z.unknown()).optional(),
  vary: z.unknown().optional(),
  /** The names of the client's own policies. Those that share one are training runs of one entry. */
  policies: z.array(z.string().min(1)).min(1),
  baselines: z.array(z.string()).optional(),
  seeds: seedsSchema,
  out: z.string().min(1).optional(),
  /** The seeds whose missions get a replay. Left out, the first. */
  record: seedsSchema.optional(),
  workers: z.int().min(1).optional(),
});

type Request = z.infer<typeof requestSchema>;

function recordedSeeds({ record, out }: Request, seeds: readonly number[]): number[] {
  if (record === undefined) return out === undefined ? [] : [seeds[0]];
  if (record.length === 0) return [];
  if (out === undefined) throw new InputError('record needs out, the folder in which the replays go.');
  const recorded = parseSeeds(record);
  const stray = recorded.find((seed) => !seeds.includes(seed));
  if (stray !== undefined) throw new InputError(`record: ${stray} is not one of the seeds.`);
  return recorded;
}

/** Escapes what a file's name cannot hold, so that two names never meet in one folder. */
const folderName = (name: string): string =>
  name.replace(/[^\p{L}\p{N}_ -]/gu, (sign) => `%${sign.codePointAt(0)?.toString(16)}`);

/** `eval`, with policies that the client runs. */
class ClientEvaluation {
  /** The client has one question at a time, and all hosted policies share an environment. */
  private readonly inTurn = new PQueue({ concurrency: 1 });
  private readonly scenarios: readonly PlannedScenario[];
  private readonly envs: ReadonlyMap<string, CaricEnv>;
  private readonly recorded: readonly number[];
  private policies: readonly AnyPolicy[] = [];

  constructor(
    private readonly request: Request,
    private readonly baselines: EvaluationPlan,
    private readonly dialogue: Dialogue,
    private readonly tools: OutputTools,
  ) {
    this.recorded = recordedSeeds(request, baselines.seeds);
    this.scenarios = flownScenarios(baselines);
    this.envs = new Map(this.scenarios.map((scenario) => [scenario.name, envOf(scenario)]));
  }

  async run(withSampled: boolean): Promise<Results> {
    const { out, workers, policies: names } = this.request;
    const others = [...(withSampled ? [this.hosted(SAMPLED, sampleActions)] : []), ...this.baselines.policies];
    const twice = others.find(({ name }) => names.includes(name));
    if (twice) throw new InputError(`"${twice.name}" names two policies. Give each a name of its own.`);
    const own = names.map((name, i) => this.hosted(name, (env, task) => askClient(this.dialogue, i, env, task)));
    const [first] = this.scenarios;
    await this.dialogue.ask({ open: describeEnv(this.envs.get(first.name) as CaricEnv, first.task) });
    this.policies = [...own, ...others];
    const plan = { ...this.baselines, policies: this.policies };
    const missions = listMissions(plan, this.scenarios);
    const onNotice = (message: string): void => console.error(message);
    return carryOut(
      plan,
      { out, workers, onNotice },
      {
        // An unfinished evaluation may have left replays of policies that have changed since.
        start: () => missions.forEach((mission) => rmSync(this.replayFile(mission), { force: true })),
        finish: async (results) => {
          writeAtomically(join(out ?? '', REPORT_FILE), this.tools.reportPage(results));
          for (const mission of missions) await this.recordBaseline(mission, results.missions[mission.index]);
        },
      },
    );
  }

  private replayFile({ policy, scenario, seed }: Omit<PlannedMission, 'index'>): string {
    const runs = this.policies.filter(({ name }) => name === policy.name);
    const run = runs.length > 1 ? `run-${runs.indexOf(policy) + 1}` : '';
    const place = this.scenarios.length > 1 ? folderName(scenario.name) : '';
    return replayPath(join(this.request.out ?? '', REPLAYS_FOLDER, folderName(policy.name), run, place), seed);
  }

  private hosted(name: string, decide: (env: CaricEnv, task?: TaskName) => Decide): HostedPolicy {
    const policy: HostedPolicy = {
      name,
      heldTo: this.baselines.scenarios.flatMap(({ task, options }) => (task && keepsToTask(options, task) ? task : [])),
      isActor: true,
      fly: (scenario, seed, reachable, keepsActions) =>
        this.inTurn.add(() => {
          const env = this.envs.get(scenario.name) as CaricEnv;
          const label = { ...scenario.identity, ...(scenario.task && { heldToTask: isHeld(policy, scenario) }) };
          const record = (): SaveReplay | undefined =>
            this.recorded.includes(seed)
              ? startReplay(env.mission, name, this.replayFile({ policy, scenario, seed }), this.tools, label)
              : undefined;
          return flyHosted(
            env,
            seed,
            decide(env, scenario.task),
            reachable,
            record,
            keepsActions ? new ActionLog() : undefined,
          );
        }),
    };
    return policy;
  }

  /** A thread returns only figures, so the mission is flown once more. A seed repeats to the byte. */
  private async recordBaseline(mission: PlannedMission, { status, heldToTask }: MissionResult): Promise<void> {
    const { policy, seed } = mission;
    if (!('source' in policy) || status !== 'ok' || !this.recorded.includes(seed)) return;
    const { scenario, task, condition, profile, identity } = mission.scenario;
    const recorder = new Recorder({ policy: policy.name });
    const onTick = recorder.onTick.bind(recorder);
    await runMission(scenario, policyUnder(await loadPolicy(policy.source, task), condition), {
      seed,
      profile,
      onTick,
    });
    writeAtomically(this.replayFile(mission), this.tools.replayPage({ ...recorder.finish(), ...identity, heldToTask }));
  }
}

/** The scenario has all other options in it already. */
function envOf({ scenario, profile, options, condition }: PlannedScenario): CaricEnv {
  const drone = dronePart({ ...nodeOptionsUnder(options, condition) });
  return new CaricEnv({ ...drone, scenario, profile, reward: [] }, scenario);
}

/** The script that flies all of these tasks with their own observations and actions, or else `greedy`. */
function scriptFor({ task, tasks = [task as TaskName] }: SweepConfig): string {
  return builtInPolicySource(tasks.every((each) => scriptedPolicy(each) === 'reactive') ? 'reactive' : 'greedy');
}

/**
 * Flies the client's policies beside baselines. It asks the client `{ open }` with the first spaces, and then `{ act }` at
 * each step of the client's policies.
 */
export async function evaluateForClient(argument: unknown, dialogue: Dialogue, tools: OutputTools): Promise<object> {
  const request = parseWith(requestSchema, argument, 'evaluate');
  const { task, scenario, profile, physics, ...given } = await withModule(request.options);
  const fixed = FIXED_OPTIONS.find((key) => given[key] !== undefined);
  if (fixed) {
    throw new InputError(
      `evaluate takes no ${fixed}: all policies fly the whole missions of the task or the scenario. ` +
        'To change those for all, use vary.',
    );
  }
  const { seeds, vary, scenarios = scenario === undefined ? undefined : [scenario] } = request;
  const flown = { task: request.tasks ?? task, scenarios, seeds, profile, physics, vary };
  const baselines = request.baselines ?? [scriptFor(sweepOf({ ...flown, policies: [] })), SAMPLED];
  const plan = await planSweep({
    ...sweepOf({ ...flown, policies: baselines.filter((name) => name !== SAMPLED) }),
    hostedOptions: (each) => withOwnMap({ ...given, task: each }),
  });
  const results = await new ClientEvaluation(request, plan, dialogue, tools).run(baselines.includes(SAMPLED));
  return { results, leaderboard: tools.leaderboardText(results) };
}
