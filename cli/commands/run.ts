import { rmSync, statSync } from 'node:fs';
import { InvalidArgumentError, Option, type Command } from 'commander';
import type { TaskName } from '../../envs/node/tasks.js';
import type { EnvOptions } from '../../envs/options.js';
import type { TaskLabel } from '../../envs/task-label.js';
import type { StoredMission } from '../../evaluation/actions/stored-mission.js';
import type { Condition } from '../../evaluation/condition.js';
import { HELD, NOT_HELD, taskText } from '../../evaluation/task-text.js';
import type { Scenario } from '../../scenarios/model/scenario.js';
import { InputError, messageOf } from '../../src/core/errors.js';
import type { Mission } from '../../src/mission/mission.js';
import type { Policy } from '../../src/protocol/policy.js';
import type { Physics, Profile } from '../../src/protocol/specs.js';
import { physicsOption, profileOption, taskOption, wholeNumber } from '../options.js';
import { setting } from '../settings.js';
import { reserveStdout } from '../stdout.js';
import { decimal, printable } from '../text.js';

interface Flags {
  task?: TaskName;
  scenario?: string;
  policy?: string;
  actions?: string;
  seed: number;
  profile?: Profile;
  physics?: Physics;
  set?: Condition;
  record?: string;
  scoreCsv?: string;
  points?: string;
  flightLog?: string;
  json?: boolean;
}

interface Flight {
  scenario: Scenario;
  policy: Policy;
  seed: number;
  profile?: Profile;
  label: TaskLabel;
}

const outputsOf = (flags: Flags): Record<string, string | undefined> => ({
  '--record': flags.record,
  '--score-csv': flags.scoreCsv,
  '--points': flags.points,
  '--flight-log': flags.flightLog,
});

/** The mission that the flags name, directly or by its stored actions. */
async function missionOf(
  flags: Flags,
): Promise<Partial<StoredMission> & Pick<StoredMission, 'policy' | 'seed' | 'files'>> {
  if (flags.actions !== undefined) {
    return (await import('../../evaluation/actions/stored-mission.js')).readStoredMission(flags.actions);
  }
  const { task, scenario, policy, seed, profile, physics, set: condition } = flags;
  const missing = !(scenario ?? task) ? '--scenario or --task' : policy === undefined && '--policy';
  if (missing || policy === undefined)
    throw new InputError(`${missing} is missing. Write: run --scenario mbs --policy sweep`);
  const { loadPolicy, policyFiles } = await import('../../evaluation/policy-source.js');
  return {
    task,
    scenario,
    seed,
    profile,
    physics,
    condition,
    policy: await loadPolicy(policy, task),
    files: policyFiles(policy),
  };
}

/** Loads the inputs, and checks that the outputs can be written without harm to them. */
async function prepare(flags: Flags): Promise<Flight> {
  const { withFilesRead } = await import('../../files/read.js');
  const { loadScenario } = await import('../../scenarios/storage/load.js');
  const { policyUnder, settingUnder } = await import('../../evaluation/under-condition.js');
  const { checkOutputs } = await import('../writable.js');
  const { completeOptions } = await import('../../envs/make-env.js');
  const { isHeldToTask } = await import('../../envs/node/actor-policy.js');
  const { task, scenario, seed, profile, physics, condition, files, warnings = [], ...given } = await missionOf(flags);
  for (const warning of warnings) console.error(printable(`warning: ${warning}`));
  const options = completeOptions({ task, scenario } as EnvOptions);
  const [loaded, scenarioFiles] = await withFilesRead(() => loadScenario(options.scenario));
  const { identity, ...flown } = settingUnder(loaded, { task, profile, physics }, condition);
  const policy = policyUnder(given.policy, condition);
  checkOutputs(outputsOf(flags), { '--scenario': scenarioFiles, [flags.actions ? '--actions' : '--policy']: files });
  return { ...flown, policy, seed, label: task ? { ...identity, heldToTask: isHeldToTask(policy, task) } : {} };
}

/** Returns a function that deletes each output that is still what an earlier mission left, and could pass for this one's. */
function staleOutputRemover(flags: Flags): () => void {
  const stampOf = (path: string): string | undefined => {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats?.isFile() ? `${stats.ino} ${stats.mtimeMs}` : undefined;
  };
  const earlier = Object.values(outputsOf(flags)).flatMap((path) =>
    path === undefined ? [] : [{ path, stamp: stampOf(path) }],
  );
  return () => {
    for (const { path, stamp } of earlier) {
      if (stamp === undefined || stamp !== stampOf(path)) continue;
      rmSync(path);
      console.error(
        printable(`warning: ${path} was an earlier mission's, and is removed. This one has none to write.`),
      );
    }
  };
}

async function fly({ scenario, policy, seed, profile, label }: Flight, flags: Flags): Promise<Mission> {
  const { runMission } = await import('../../envs/make-env.js');
  const { writeRecording } = await import('../../evaluation/recording/file.js');
  const { Recorder } = await import('../../evaluation/recording/recorder.js');
  const { FlightLogWriter } = await import('../../evaluation/flight-log/write.js');
  const { writeAtomically } = await import('../../files/write.js');
  const { ProgressBar } = await import('../progress.js');

  const removeStaleOutputs = staleOutputRemover(flags);
  const recorder = flags.record === undefined ? undefined : new Recorder({ policy: policy.name });
  const log = flags.flightLog === undefined ? undefined : new FlightLogWriter();
  const bar = new ProgressBar('s');
  let shownS = -1;
  let rejected = 0;
  let error: string | undefined;
  try {
    return await runMission(scenario, policy, {
      seed,
      profile,
      onTick(flying, nodes) {
        recorder?.onTick(flying, nodes);
        log?.onTick(flying);
        for (const { alive, commandRejected } of flying.drones) if (alive && commandRejected) rejected++;
        const elapsedS = Math.floor(flying.clock.elapsedS);
        if (elapsedS > shownS) bar.update(elapsedS, flying.scene.budgetS, `Q ${decimal(flying.scoreboard.q)}`);
        shownS = elapsedS;
      },
    });
  } catch (thrown) {
    error = messageOf(thrown);
    throw thrown;
  } finally {
    bar.stop();
    if (rejected > 0) {
      console.error(`warning: flight commands beyond the limits of speed or acceleration were ignored: ${rejected}.`);
    }
    if (flags.flightLog !== undefined && shownS >= 0 && log) writeAtomically(flags.flightLog, log.text());
    // The flight of a policy that threw is the one that its author most needs to see.
    if (flags.record !== undefined && shownS >= 0 && recorder)
      writeRecording(flags.record, { ...recorder.finish({ error }), ...label });
    if (error !== undefined) removeStaleOutputs();
  }
}

/** A mission's result, for people. */
export function describe(mission: Mission, wallS: number): string[] {
  const { q, qForfeit, qKeep, detected, points, meanQuality, undelivered } = mission.scoreboard.summary();
  const byRule = qForfeit === qKeep ? '' : ` (forfeit ${decimal(qForfeit)}, keep ${decimal(qKeep)})`;
  const crashes = mission.crashes.map(
    ({ name, other, timeS }) => `${name} hit ${other ?? 'a structure'} at ${timeS} s`,
  );
  const ending = { time: '', 'all-crashed': '; every drone crashed', 'no-take-off': '; no drone took off' };
  return [
    `Q            ${decimal(q)}${byRule}`,
    `Detected     ${decimal(detected, 0)} of ${decimal(points, 0)} points, mean quality ${decimal(meanQuality, 2)}`,
    `Undelivered  ${decimal(undelivered)}`,
    `Crashes      ${printable(crashes.join('; ')) || 'none'}`,
    `Physics      ${mission.physics}`,
    `Time         ${decimal(mission.timeS)} s simulated in ${decimal(wallS)} s${ending[mission.endReason ?? 'time']}`,
  ];
}

function taskLines(label: TaskLabel): string[] {
  const task = taskText(label);
  return task ? [`Task         ${printable(task)}`, `Policy       ${label.heldToTask ? HELD : NOT_HELD}`] : [];
}

async function writeScores(mission: Mission, { scoreCsv, points }: Flags): Promise<void> {
  const { writeAtomically } = await import('../../files/write.js');
  const { formatScoreCsv } = await import('../../src/scoring/scoreboard.js');
  if (scoreCsv !== undefined)
    writeAtomically(scoreCsv, formatScoreCsv(mission.scene.points, mission.scoreboard.delivered.best));
  if (points === undefined) return;
  const { pointsCsv, pointsPly } = await import('../../evaluation/point-table.js');
  const { estimateReachable } = await import('../../scenarios/sampling/reachable-q.js');
  writeAtomically(
    points,
    (/\.ply$/i.test(points) ? pointsPly : pointsCsv)(mission, estimateReachable(mission.scene).scores),
  );
}

async function act(flags: Flags): Promise<void> {
  const print = reserveStdout();
  const flight = await prepare(flags);
  const { scenario, policy, label } = flight;
  const startMs = performance.now();
  const mission = await fly(flight, flags);
  const wallS = (performance.now() - startMs) / 1000;
  await writeScores(mission, flags);
  const { headline } = await import('../../evaluation/meter.js');
  const title = printable(`${policy.name} on ${scenario.name}, seed ${flight.seed}`);
  const lines = flags.json
    ? [JSON.stringify({ ...headline(mission), physics: mission.physics, ...label })]
    : [title, ...taskLines(label), ...describe(mission, wallS)];
  print(`${lines.join('\n')}\n`);
}

function pointsFile(path: string): string {
  if (/\.(csv|ply)$/i.test(path)) return path;
  throw new InvalidArgumentError('Give a name that ends in .csv or .ply.');
}

export function register(program: Command): void {
  const actions = new Option(
    '--actions <file>',
    'fly a mission of an evaluation from its stored actions, such as out/actions/0.json.gz',
  );
  program
    .command('run')
    .description('fly one mission and print its score')
    .addOption(taskOption())
    .option('--scenario <scenario>', 'a built-in name or a scenario file')
    .option('--policy <policy>', 'a built-in name, a checkpoint, or a JavaScript, TypeScript or Python module')
    .option('--seed <number>', 'decides the starts, the radio, the policy and a generated scene', wholeNumber(0), 0)
    .addOption(profileOption())
    .addOption(physicsOption())
    .option('--set <key=value>', 'change an option or rule, such as radio.delayS=0.5; may be repeated', setting)
    .addOption(actions.conflicts(['task', 'scenario', 'policy', 'seed', 'profile', 'physics', 'set']))
    .option('--record <file>', 'write a recording for `caric-gym view`, such as flight.json.gz')
    .option('--score-csv <file>', "write CARIC's score.csv: a row for each detected point")
    .option(
      '--points <file>',
      'write every point with its score and the cause of its loss, as .csv or .ply',
      pointsFile,
    )
    .option('--flight-log <file>', 'write the flight as a log for `caric-gym score`, such as flight.jsonl')
    .option('--json', 'print the result as JSON')
    .action(act);
}
