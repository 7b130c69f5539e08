import type { Command } from 'commander';
import type { TaskName } from '../../envs/node/tasks.js';
import type { EnvOptions } from '../../envs/options.js';
import type { TaskLabel } from '../../envs/task-label.js';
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
  policy: string;
  seed: number;
  profile?: Profile;
  physics?: Physics;
  set?: Condition;
  record?: string;
  scoreCsv?: string;
  json?: boolean;
}

interface Flight {
  scenario: Scenario;
  policy: Policy;
  profile?: Profile;
  label: TaskLabel;
}

/** Loads the inputs, and checks that the outputs can be written without harm to them. */
async function prepare(flags: Flags): Promise<Flight> {
  const { withFilesRead } = await import('../../files/read.js');
  const { loadScenario } = await import('../../scenarios/storage/load.js');
  const { policyUnder, settingUnder } = await import('../../evaluation/under-condition.js');
  const { loadPolicy, policyFiles } = await import('../../evaluation/policy-source.js');
  const { checkOutputs } = await import('../writable.js');
  const { completeOptions } = await import('../../envs/make-env.js');
  const { isHeldToTask } = await import('../../envs/node/actor-policy.js');
  const { task, scenario: source, profile, physics } = flags;
  if (!(source ?? task))
    throw new InputError('--scenario or --task is missing. Write: run --scenario mbs --policy sweep');
  const options = completeOptions({ task, scenario: source, profile, physics } as EnvOptions);
  const [loaded, scenarioFiles] = await withFilesRead(() => loadScenario(options.scenario));
  const { identity, ...flown } = settingUnder(loaded, { task, profile, physics }, flags.set);
  const policy = policyUnder(await loadPolicy(flags.policy, flags.task), flags.set);
  checkOutputs(
    { '--record': flags.record, '--score-csv': flags.scoreCsv },
    { '--scenario': scenarioFiles, '--policy': policyFiles(flags.policy) },
  );
  return { ...flown, policy, label: task ? { ...identity, heldToTask: isHeldToTask(policy, task) } : {} };
}

async function fly({ scenario, policy, profile, label }: Flight, { seed, ...flags }: Flags): Promise<Mission> {
  const { runMission } = await import('../../envs/make-env.js');
  const { writeRecording } = await import('../../evaluation/recording/file.js');
  const { Recorder } = await import('../../evaluation/recording/recorder.js');
  const { ProgressBar } = await import('../progress.js');

  const recorder = flags.record === undefined ? undefined : new Recorder({ policy: policy.name });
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
    // The flight of a policy that threw is the one that its author most needs to see.
    if (flags.record !== undefined && shownS >= 0 && recorder)
      writeRecording(flags.record, { ...recorder.finish({ error }), ...label });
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

async function act(flags: Flags): Promise<void> {
  const print = reserveStdout();
  const flight = await prepare(flags);
  const { scenario, policy, label } = flight;
  const startMs = performance.now();
  const mission = await fly(flight, flags);
  const wallS = (performance.now() - startMs) / 1000;
  if (flags.scoreCsv !== undefined) {
    const { writeAtomically } = await import('../../files/write.js');
    const { formatScoreCsv } = await import('../../src/scoring/scoreboard.js');
    writeAtomically(flags.scoreCsv, formatScoreCsv(mission.scene.points, mission.scoreboard.delivered.best));
  }
  const { headline } = await import('../../evaluation/meter.js');
  const title = printable(`${policy.name} on ${scenario.name}, seed ${flags.seed}`);
  const lines = flags.json
    ? [JSON.stringify({ ...headline(mission), physics: mission.physics, ...label })]
    : [title, ...taskLines(label), ...describe(mission, wallS)];
  print(`${lines.join('\n')}\n`);
}

export function register(program: Command): void {
  program
    .command('run')
    .description('fly one mission and print its score')
    .addOption(taskOption())
    .option('--scenario <scenario>', 'a built-in name or a scenario file')
    .requiredOption('--policy <policy>', 'a built-in name, a checkpoint or a JavaScript or TypeScript module')
    .option('--seed <number>', 'decides the starts, the radio, the policy and a generated scene', wholeNumber(0), 0)
    .addOption(profileOption())
    .addOption(physicsOption())
    .option('--set <key=value>', 'change an option or rule, such as radio.delayS=0.5; may be repeated', setting)
    .option('--record <file>', 'write a recording for `caric-gym view`, such as flight.json.gz')
    .option('--score-csv <file>', "write CARIC's score.csv: a row for each detected point")
    .option('--json', 'print the result as JSON')
    .action(act);
}
