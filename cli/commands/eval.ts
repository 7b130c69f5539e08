import { join } from 'node:path';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { TASK_NAMES, type TaskName } from '../../envs/node/tasks.js';
import { InputError } from '../../src/core/errors.js';
import type { Physics, Profile } from '../../src/protocol/specs.js';
import type { MissionResult, EvaluateProgress, Results, RerunOptions, RerunResult } from '../../evaluation/index.js';
import type { Variations } from '../../evaluation/condition.js';
import { missionPlace } from '../../evaluation/mission-label.js';
import {
  nameList,
  physicsOption,
  profileOption,
  runnerOptions,
  seconds,
  withRunnerFlags,
  type RunnerFlags,
} from '../options.js';
import type { ProgressBar } from '../progress.js';
import { variation } from '../settings.js';
import { printable } from '../text.js';

const NOT_REPRODUCED = 1;

interface EvalFlags extends RunnerFlags {
  task?: TaskName[];
  scenario?: string[];
  policy?: string[];
  seeds?: string;
  profile?: Profile;
  physics?: Physics;
  vary?: Variations;
  hangTimeout?: number;
  out?: string;
  rerun?: string;
  json?: boolean;
}

const label = (mission: MissionResult): string => `${mission.policy} ${missionPlace(mission)}`;

function taskList(text: string, earlier: TaskName[] = []): TaskName[] {
  const names = text.split(',').flatMap((name) => (name.trim() === 'all' ? TASK_NAMES : (name.trim() as TaskName)));
  if (names.every((name) => TASK_NAMES.includes(name))) return [...earlier, ...names];
  throw new InvalidArgumentError(`Give all, or some of ${TASK_NAMES.join(', ')}.`);
}

function showProgress(bar: ProgressBar): (progress: EvaluateProgress) => void {
  let failed = 0;
  return ({ done, total, mission }) => {
    if (!mission)
      bar.log(done > 0 ? `Resuming: ${done} of ${total} missions are saved.` : `Missions to fly: ${total}.`);
    if (mission?.status === 'failed') {
      failed++;
      bar.log(printable(`Failed: ${label(mission)}: ${mission.error}`));
    }
    bar.update(done, total, `${failed} failed`);
  };
}

function verdictOf({ results, different, alteredFiles, fromActions }: RerunResult): string[] {
  const total = results.missions.length;
  const limits = fromActions.map(
    (name) =>
      `${name} was not run: its stored actions were flown. That proves the flight, and not what the policy looked at.`,
  );
  if (different.length + alteredFiles.length === 0)
    return [`Confirmed: the same results in all ${total} missions.`, ...limits];
  process.exitCode = NOT_REPRODUCED;
  return [
    different.length > 0 ? `Not confirmed: ${different.length} of ${total} missions differ.` : 'Not confirmed.',
    ...different.map((mission) => `  ${label(mission)}`),
    ...alteredFiles.map((file) => `${file} has been changed since the evaluation.`),
  ];
}

async function sweep(flags: EvalFlags, options: RerunOptions): Promise<{ results: Results; verdict?: string }> {
  const { evaluate, rerun } = await import('../../evaluation/index.js');
  if (flags.rerun !== undefined) {
    const outcome = await rerun(flags.rerun, options);
    return { results: outcome.results, verdict: verdictOf(outcome).map(printable).join('\n') };
  }
  const {
    task,
    scenario: scenarios,
    policy: policies,
    seeds,
    profile,
    physics,
    vary,
    hangTimeout: hangTimeoutS,
    out,
  } = flags;
  const flown = task ? { task, scenarios } : scenarios && { scenarios };
  if (!flown || !policies || !out) {
    const missing = !flown ? '--scenario or --task' : !policies ? '--policy' : '--out';
    throw new InputError(`${missing} is missing. Write: eval --scenario A,B --policy P,Q --seeds 0-9 --out DIR`);
  }
  return { results: await evaluate({ ...options, ...flown, policies, seeds, profile, physics, vary, hangTimeoutS }) };
}

async function act(flags: EvalFlags): Promise<void> {
  const { ProgressBar } = await import('../progress.js');
  const { leaderboardText } = await import('../leaderboard.js');
  const bar = new ProgressBar('missions');
  process.once('SIGINT', () => {
    bar.log(
      flags.out === undefined ? 'Stopped.' : 'Stopped. The same command goes on from the missions that are saved.',
    );
    process.kill(process.pid, 'SIGINT');
  });
  const { results, verdict } = await sweep(flags, {
    ...runnerOptions(flags),
    out: flags.out,
    onNotice: (message) => bar.log(printable(message)),
    onProgress: showProgress(bar),
  }).finally(() => bar.stop());

  const notes: string[] = [];
  if (results.missions.some(({ status }) => status === 'failed')) {
    notes.push('Failed missions count as Q = 0. For a stack trace, `run` the same policy, scenario and seed.');
  }
  if (flags.out !== undefined) {
    const { writeAtomically } = await import('../../files/write.js');
    const { REPORT_FILE } = await import('../../evaluation/folder.js');
    const { reportPage } = await import('../../viewer/page.js');
    writeAtomically(join(flags.out, REPORT_FILE), reportPage(results));
    notes.push(`Report: ${join(flags.out, REPORT_FILE)}`);
  }
  if (verdict) notes.push(verdict);
  console.log(flags.json ? JSON.stringify(results) : leaderboardText(results));
  for (const note of notes) console[flags.json ? 'error' : 'log'](note);
}

export function register(program: Command): void {
  const rerun = new Option(
    '--rerun <manifest>',
    'fly a finished evaluation again, from its policies or its stored actions, and confirm its results',
  );
  const command = program
    .command('eval')
    .description('compare policies over scenarios and seeds, with confidence intervals and a report')
    .option('--task <list>', `named tasks, or all: ${TASK_NAMES.join(', ')}`, taskList)
    .option('--scenario <list>', 'built-in names or scenario files, with commas between them', nameList)
    .option(
      '--policy <list>',
      'built-in names, checkpoints, modules or Python files; NAME=A+B+C counts training runs as one entry',
      nameList,
    )
    .option('--seeds <list>', 'such as 0-9, or 1,5,10-12, or validation:0-19 (default: 0-9)')
    .option('--out <dir>', 'the folder for the results; the same command resumes an unfinished sweep')
    .addOption(profileOption())
    .addOption(physicsOption())
    .option(
      '--vary <key=values>',
      'a study of an option or rule, such as radio.delayS=0,1,2; may be repeated',
      variation,
    )
    .option('--hang-timeout <seconds>', 'a mission fails if one tick takes longer (default: 60)', seconds)
    .addOption(rerun.conflicts(['task', 'scenario', 'policy', 'seeds', 'profile', 'physics', 'vary', 'hangTimeout']))
    .option('--json', 'print results.json instead of tables');
  withRunnerFlags(command).action(act);
}
