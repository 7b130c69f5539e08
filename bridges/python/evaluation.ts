import { rmSync } from 'node:fs';
import { join } from 'node:path';
import PQueue from 'p-queue';
import { z } from 'zod';
import { CaricEnv } from '../../envs/caric-env.js';
import { runMission } from '../../envs/make-env.js';
import { keepsToTask } from '../../envs/node/same-options.js';
import type { EnvOptions } from '../../envs/options.js';
import { carryOut } from '../../evaluation/evaluate.js';
import { REPLAYS_FOLDER, REPORT_FILE } from '../../evaluation/folder.js';
import { planSweep, type EvaluationPlan, type HostedPolicy } from '../../evaluation/plan.js';
import { builtInPolicySource, loadPolicy } from '../../evaluation/policy-source.js';
import { Recorder } from '../../evaluation/recording/recorder.js';
import type { Results } from '../../evaluation/results.js';
import { parseSeeds } from '../../evaluation/seeds.js';
import { parseWith } from '../../files/validate.js';
import { writeAtomically } from '../../files/write.js';
import { loadScenario } from '../../scenarios/storage/load.js';
import { InputError } from '../../src/core/errors.js';
import { describeEnv } from './description.js';
import type { Dialogue } from './dialogue.js';
import { askClient, flyHosted, sampleActions, type Decide } from './hosted-flight.js';
import { resolveOptions, scriptedPolicy, wireOptionsSchema } from './options.js';
import type { OutputTools } from './output.js';
import { replayPath, startReplay } from './replay.js';

/** The baseline that samples the client's action space. */
const SAMPLED = 'sampled';
const HANG_TIMEOUT_S = 60;
/** `eval` has none of these, so the baselines would fly other missions than the client's policies. */
const FIXED_OPTIONS = [
  'budgetS',
  'trigger',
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
type AnyPolicy = EvaluationPlan['policies'][number];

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
  /** The client has one question at a time, and all hosted policies share one environment. */
  private readonly inTurn = new PQueue({ concurrency: 1 });
  private policies: readonly AnyPolicy[] = [];

  constructor(
    private readonly request: Request,
    private readonly env: CaricEnv,
    private readonly heldTo: HostedPolicy['heldTo'],
    private readonly recorded: readonly number[],
    private readonly dialogue: Dialogue,
    private readonly tools: OutputTools,
  ) {}

  async run(baselines: EvaluationPlan, withSampled: boolean): Promise<Results> {
    const { out, workers, policies: names } = this.request;
    const others = [
      ...(withSampled ? [this.hosted(SAMPLED, () => sampleActions(this.env))] : []),
      ...baselines.policies,
    ];
    const twice = others.find(({ name }) => names.includes(name));
    if (twice) throw new InputError(`"${twice.name}" names two policies. Give each a name of its own.`);
    const own = names.map((name, i) => this.hosted(name, (seed) => askClient(this.dialogue, i, seed)));
    this.policies = [...own, ...others];
    const onNotice = (message: string): void => console.error(message);
    return carryOut(
      { ...baselines, policies: this.policies },
      { out, workers, onNotice },
      {
        // An unfinished evaluation may have left replays of policies that have changed since.
        start: () => this.replayFiles(baselines.seeds).forEach((file) => rmSync(file, { force: true })),
        finish: async (results) => {
          writeAtomically(join(out ?? '', REPORT_FILE), this.tools.reportPage(results));
          await this.recordBaselines(baselines, results);
        },
      },
    );
  }

  private replayFiles(seeds: readonly number[]): string[] {
    return this.policies.flatMap((policy) => seeds.map((seed) => this.replayFile(policy, seed)));
  }

  private replayFile(policy: AnyPolicy, seed: number): string {
    const runs = this.policies.filter(({ name }) => name === policy.name);
    const run = runs.length > 1 ? `run-${runs.indexOf(policy) + 1}` : '';
    return replayPath(join(this.request.out ?? '', REPLAYS_FOLDER, folderName(policy.name), run), seed);
  }

  private hosted(name: string, decide: (seed: number) => Decide): HostedPolicy {
    const { env, heldTo, tools } = this;
    const policy: HostedPolicy = {
      name,
      heldTo,
      isActor: true,
      fly: (_, seed, reachable) =>
        this.inTurn.add(() =>
          flyHosted(env, seed, decide(seed), reachable, () =>
            this.recorded.includes(seed)
              ? startReplay(env.mission, name, this.replayFile(policy, seed), tools)
              : undefined,
          ),
        ),
    };
    return policy;
  }

  /** A thread returns only figures, so these missions are flown once more. A seed repeats to the byte. */
  private async recordBaselines(
    { scenarios, profile, task, identity }: EvaluationPlan,
    { missions }: Results,
  ): Promise<void> {
    // The missions are by seed, and then by policy.
    for (const [i, { seed, status, heldToTask }] of missions.entries()) {
      const policy = this.policies[i % this.policies.length];
      if ('fly' in policy || status !== 'ok' || !this.recorded.includes(seed)) continue;
      const recorder = new Recorder({ policy: policy.name });
      const onTick = recorder.onTick.bind(recorder);
      await runMission(scenarios[0].scenario, await loadPolicy(policy.source, task), { seed, profile, onTick });
      writeAtomically(
        this.replayFile(policy, seed),
        this.tools.replayPage({ ...recorder.finish(), ...identity, heldToTask }),
      );
    }
  }
}

async function checkedOptions(given: Request['options']): Promise<EnvOptions> {
  const fixed = FIXED_OPTIONS.find((key) => given[key] !== undefined);
  if (fixed) {
    throw new InputError(
      `evaluate takes no ${fixed}: all policies fly the whole missions of the task or the scenario.`,
    );
  }
  return resolveOptions(given);
}

/**
 * Flies the client's policies beside baselines. It asks the client `{ open }` with the spaces, and then `{ act }` at
 * each step of the client's policies.
 */
export async function evaluateForClient(argument: unknown, dialogue: Dialogue, tools: OutputTools): Promise<object> {
  const request = parseWith(requestSchema, argument, 'evaluate');
  const { task } = request.options;
  const options = await checkedOptions(request.options);
  const env = new CaricEnv(options, await loadScenario(options.scenario));
  const seeds = parseSeeds(request.seeds);
  const heldTo = task && keepsToTask(options, task) ? [task] : [];
  const evaluation = new ClientEvaluation(request, env, heldTo, recordedSeeds(request, seeds), dialogue, tools);
  const baselines = request.baselines ?? [builtInPolicySource(scriptedPolicy(task)), SAMPLED];
  const plan = await planSweep({
    policies: baselines.filter((name) => name !== SAMPLED),
    scenarios: [options.scenario],
    seeds,
    profile: env.config.profile,
    physics: request.options.physics as EnvOptions['physics'],
    task,
    hostedOptions: options,
    hangTimeoutS: HANG_TIMEOUT_S,
  });
  await dialogue.ask({ open: describeEnv(env) });
  const results = await evaluation.run(plan, baselines.includes(SAMPLED));
  return { results, leaderboard: tools.leaderboardText(results) };
}
