import type { Command } from 'commander';
import type { Mission } from '../../src/mission/mission.js';
import type { Profile } from '../../src/protocol/specs.js';
import { profileOption, wholeNumber } from '../options.js';
import { decimal, printable } from '../text.js';

interface Flags {
  scenario: string;
  policy: string;
  seed: number;
  profile?: Profile;
  record?: string;
  scoreCsv?: string;
  json?: boolean;
}

/** What a user's policy prints goes to standard error, so that standard output holds the result alone. */
async function withStdoutDiverted<T>(work: () => Promise<T>): Promise<T> {
  const { write } = process.stdout;
  process.stdout.write = process.stderr.write.bind(process.stderr);
  return work().finally(() => (process.stdout.write = write));
}

async function fly({ seed, profile = 'standard', ...flags }: Flags): Promise<{ mission: Mission; title: string }> {
  const { runMission } = await import('../../envs/run-mission.js');
  const { loadScenario } = await import('../../scenarios/load.js');
  const { loadPolicy } = await import('../../training/eval/policy-source.js');
  const { writeRecording } = await import('../../training/recording/file.js');
  const { Recorder } = await import('../../training/recording/recorder.js');
  const { ProgressBar } = await import('../progress.js');

  const scenario = await loadScenario(flags.scenario);
  const policy = await loadPolicy(flags.policy);
  const recorder = flags.record === undefined ? undefined : new Recorder({ policy: policy.name });
  const bar = new ProgressBar('s');
  let shownS = -1;
  try {
    const mission = await runMission(scenario, policy, {
      seed,
      profile,
      onTick(flying, nodes) {
        recorder?.onTick(flying, nodes);
        const elapsedS = Math.floor(flying.clock.elapsedS);
        if (elapsedS > shownS) bar.update(elapsedS, flying.scene.budgetS, `Q ${decimal(flying.scoreboard.q)}`);
        shownS = elapsedS;
      },
    });
    if (flags.record !== undefined && recorder) writeRecording(flags.record, recorder.finish());
    return { mission, title: printable(`${policy.name} on ${scenario.name}, seed ${seed}`) };
  } finally {
    bar.stop();
  }
}

function describe(mission: Mission, wallS: number): string[] {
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
    `Time         ${decimal(mission.timeS)} s simulated in ${decimal(wallS)} s${ending[mission.endReason ?? 'time']}`,
  ];
}

async function act(flags: Flags): Promise<void> {
  const { checkWritable } = await import('../writable.js');
  for (const path of [flags.record, flags.scoreCsv]) if (path !== undefined) checkWritable(path);
  const startMs = performance.now();
  const { mission, title } = await withStdoutDiverted(() => fly(flags));
  const wallS = (performance.now() - startMs) / 1000;
  if (flags.scoreCsv !== undefined) {
    const { writeAtomically } = await import('../../scenarios/files/write.js');
    const { formatScoreCsv } = await import('../../src/scoring/score-csv.js');
    writeAtomically(flags.scoreCsv, formatScoreCsv(mission.scene.points, mission.scoreboard.delivered.best));
  }
  const { headline } = await import('../../training/eval/meter.js');
  console.log(flags.json ? JSON.stringify(headline(mission)) : [title, ...describe(mission, wallS)].join('\n'));
}

export function register(program: Command): void {
  program
    .command('run')
    .description('fly one mission and print its score')
    .requiredOption('--scenario <name or file>', 'a built-in name or a scenario file')
    .requiredOption('--policy <name or file>', 'a built-in name, a checkpoint or a JavaScript or TypeScript module')
    .option('--seed <number>', 'decides the starts, the radio, the policy and a generated scene', wholeNumber(0), 0)
    .addOption(profileOption())
    .option('--record <file>', 'write a recording for `caric-gym view`, such as flight.json.gz')
    .option('--score-csv <file>', "write CARIC's score.csv: a row for each detected point")
    .option('--json', 'print the result as JSON')
    .action(act);
}
