import type { Command } from 'commander';
import type { Physics } from '../../src/protocol/specs.js';
import { physicsOption, wholeNumber } from '../options.js';

interface ScoreFlags {
  scenario: string;
  seed: number;
  physics?: Physics;
  perCapture?: boolean;
  json?: boolean;
}

async function score(path: string, flags: ScoreFlags): Promise<void> {
  const { readFlightLog } = await import('../../evaluation/flight-log/read.js');
  const { scoreEachCapture, scoreFlight } = await import('../../evaluation/flight-log/score.js');
  const { loadScenario } = await import('../../scenarios/storage/load.js');
  const { withRules } = await import('../../scenarios/model/scenario.js');
  const { physicsOf } = await import('../../src/mission/rules.js');
  const entries = readFlightLog(path);
  const scene = withRules(await loadScenario(flags.scenario), { physics: flags.physics }).scene(flags.seed);
  if (flags.perCapture) {
    for (const points of scoreEachCapture(scene, entries)) console.log(JSON.stringify({ points }));
    return;
  }

  const { scoreboard, late, afterCrash, hasty } = scoreFlight(scene, entries);
  const warn = (lines: number, what: string): void => {
    if (lines > 0) console.error(`warning: ${path}: ${what}: ${lines} of ${entries.length} lines.`);
  };
  warn(late, `left out, as t is over ${scene.budgetS} s after take-off`);
  warn(afterCrash, 'left out, as the drone had crashed');
  warn(hasty, 'counted, though sooner after the last image than the camera can fire');
  const summary = scoreboard.summary();
  const crashes = scoreboard.drones.filter((drone) => drone.crashed).length;
  if (flags.json) {
    console.log(
      JSON.stringify({ ...summary, qCaptured: scoreboard.captured.total, crashes, physics: physicsOf(scene) }),
    );
    return;
  }
  console.log(
    `Q = ${summary.q.toFixed(2)}, from ${summary.detected} of ${summary.points} points, under ${physicsOf(scene)} physics`,
  );
  console.log(`Captured but never delivered to the station: ${summary.undelivered.toFixed(2)}`);
  if (crashes > 0) {
    console.log(
      `Crashes: ${crashes}. Q is ${summary.qForfeit.toFixed(2)} under forfeit, ${summary.qKeep.toFixed(2)} under keep.`,
    );
  }
}

export function register(program: Command): void {
  program
    .command('score')
    .description('score a flight that was logged elsewhere')
    .argument('<flight>', 'a flight log, with one JSON object on each line')
    .requiredOption('--scenario <scenario>', 'a built-in name or a scenario file')
    .option('--seed <number>', 'decides the scene, if the scenario is a generator', wholeNumber(0), 0)
    .addOption(physicsOption())
    .option('--per-capture', 'score each line on its own, and print { "points": [[index, score], …] } for it')
    .option('--json', 'print the result as JSON')
    .action(score);
}
