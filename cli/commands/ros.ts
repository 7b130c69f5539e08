import { closeSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { isatty } from 'node:tty';
import { InvalidArgumentError, Option, type Command } from 'commander';
import type { BriefingWriter } from '../../bridges/ros/fly/fleet.js';
import type { Warn } from '../../bridges/ros/node.js';
import { TASK_NAMES, type TaskName } from '../../envs/node/tasks.js';
import type { Mission } from '../../src/mission/mission.js';
import { PROFILES, type Physics, type Profile } from '../../src/protocol/specs.js';
import { physicsOption, wholeNumber } from '../options.js';
import { reserveStdout } from '../stdout.js';
import { decimal, printable } from '../text.js';
import { describe } from './run.js';

interface SimFlags {
  scenario: string;
  seed: number;
  rate: number;
  lockstep?: boolean;
  physics?: Physics;
  profile: Profile;
  record?: string;
  scoreCsv?: string;
  json?: boolean;
}

interface FlyFlags {
  scenario: string;
  policy: string;
  task?: TaskName;
  seed: number;
  latency?: number;
  json?: boolean;
}

const FAILED = 1;
const INTERRUPTED = 130;
const STATUS_EVERY_S = 60;
const MAX_WARNINGS = 1000;
const REMAPPINGS = ['[remappings...]', "ROS's from:=to, __name:=, __ns:= and so on, as roslaunch gives them"] as const;

const numberFrom =
  (least: number) =>
  (text: string): number => {
    if (text.trim() !== '' && Number(text) >= least && Number.isFinite(Number(text))) return Number(text);
    throw new InvalidArgumentError(`Give a number from ${least}.`);
  };

/** Prints each warning once, since a fault in a node may come with every message. */
function warnOnce(): Warn {
  const told = new Set<string>();
  return (message, key = message) => {
    if (told.has(key) || told.size === MAX_WARNINGS) return;
    told.add(key);
    console.error(`warning: ${message.split('\n').map(printable).join('\n')}`);
    if (told.size === MAX_WARNINGS) console.error(`warning: That makes ${MAX_WARNINGS} warnings. No more are shown.`);
  };
}

/** Returns the function that prints the result. From now on the terminal may close without harm. */
function outliveTerminal(): (text: string) => void {
  const print = reserveStdout();
  const terminals = [0, 1, 2].filter((fd) => isatty(fd));
  const isGone = (fd: number): boolean => terminals.includes(fd) && !isatty(fd);
  process.stderr.on('error', () => undefined);
  // Node aborts as it exits if it cannot restore a terminal's modes.
  process.on('exit', () => terminals.filter(isGone).forEach((fd) => closeSync(fd)));
  return (text) => isGone(1) || print(text);
}

/** Ctrl-C, a request to end or the loss of the terminal ends the mission in good order. A second Ctrl-C ends the process. */
function interruption(): AbortSignal {
  const controller = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM', 'SIGBREAK']) process.once(name, () => controller.abort());
  // A hang-up comes twice, from the shell and from the kernel.
  process.on('SIGHUP', () => controller.abort());
  return controller.signal;
}

/** Tells of the take-off, of each crash, and of the score once a minute. */
function reporter(): (mission: Mission) => void {
  let crashesTold = 0;
  return ({ clock, crashes, scoreboard, timeS, timeLeftS }) => {
    if (clock.takeOffTick === clock.ticks) console.error(`Take-off at ${timeS} s. The mission has ${timeLeftS} s.`);
    for (const { name, other } of crashes.slice(crashesTold)) {
      console.error(`${name} hit ${other ?? 'a structure'} at ${timeS} s.`);
    }
    crashesTold = crashes.length;
    const due = clock.elapsedS > 0 && clock.elapsedS % STATUS_EVERY_S === 0;
    if (due) console.error(`Q ${decimal(scoreboard.q)} with ${timeLeftS} s left.`);
  };
}

async function sim(remappings: string[], flags: SimFlags): Promise<void> {
  const print = outliveTerminal();
  const { networkOf } = await import('../../bridges/ros/graph-names.js');
  const { simulate } = await import('../../bridges/ros/sim/simulator.js');
  const { withFilesRead } = await import('../../files/read.js');
  const { writeAtomically } = await import('../../files/write.js');
  const { loadScenario } = await import('../../scenarios/storage/load.js');
  const { changeRules } = await import('../../src/mission/rules.js');
  const { formatScoreCsv } = await import('../../src/scoring/scoreboard.js');
  const { headline } = await import('../../evaluation/meter.js');
  const { writeRecording } = await import('../../evaluation/recording/file.js');
  const { Recorder } = await import('../../evaluation/recording/recorder.js');
  const { checkOutputs } = await import('../writable.js');

  const { seed, profile, physics = 'gazebo', rate, record, scoreCsv } = flags;
  const network = networkOf(process.env, remappings);
  const [scenario, files] = await withFilesRead(() => loadScenario(flags.scenario));
  checkOutputs({ '--record': record, '--score-csv': scoreCsv }, { '--scenario': files });
  const scene = scenario.scene(seed);
  const warn = warnOnce();
  if (scene.rules.trigger === 'manual') {
    warn("The scenario's cameras fire only on command/trigger. The official ones always fire by themselves.");
  }
  const recorder = record === undefined ? undefined : new Recorder({ policy: 'ROS' });
  const report = reporter();
  let startMs = 0;
  let wallS = 0;
  const mission = await simulate(
    { ...scene, rules: changeRules(scene.rules, { physics }) },
    {
      ...{ network, seed, profile, rate, warn },
      lockstep: flags.lockstep === true,
      logDir: resolve(dirname(scoreCsv ?? 'score.csv')),
      signal: interruption(),
      onReady() {
        startMs = performance.now();
        console.error(
          `Ready on ${network.masterUri}. Start the team's nodes: the mission begins at the first take-off.`,
        );
      },
      onTick(flying) {
        wallS = (performance.now() - startMs) / 1000;
        recorder?.onTick(flying);
        report(flying);
      },
    },
  );

  if (!mission.ended) {
    console.error('warning: The mission was interrupted. The result is that of its time so far.');
    process.exitCode = INTERRUPTED;
  }
  // The score comes first, since a mission over ROS cannot be repeated if a file fails.
  const title = printable(`ROS nodes on ${scenario.name}, seed ${seed}, ${physics} physics`);
  print(
    `${(flags.json ? [JSON.stringify({ ...headline(mission), physics })] : [title, ...describe(mission, wallS)]).join('\n')}\n`,
  );
  // A failed write to standard output ends the process in the next turn, so nothing is awaited from here on.
  try {
    if (scoreCsv !== undefined)
      writeAtomically(scoreCsv, formatScoreCsv(scene.points, mission.scoreboard.delivered.best));
  } finally {
    if (record !== undefined && recorder && mission.timeS > 0) writeRecording(record, recorder.finish());
  }
}

async function fly(remappings: string[], flags: FlyFlags): Promise<void> {
  const print = outliveTerminal();
  const { networkOf } = await import('../../bridges/ros/graph-names.js');
  const { flyOverRos } = await import('../../bridges/ros/fly/fleet.js');
  const { loadScenario } = await import('../../scenarios/storage/load.js');
  const { writeBriefing } = await import('../../src/mission/setup.js');
  const { changeRules, disturbancesOf } = await import('../../src/mission/rules.js');
  const { loadPolicy } = await import('../../evaluation/policy-source.js');

  const network = networkOf(process.env, remappings);
  const { name, fleet, station, budgetS, rules } = (await loadScenario(flags.scenario)).scene(flags.seed);
  // Nothing else of the scene is kept.
  const none = new Float32Array(0);
  const empty = {
    name,
    fleet,
    station,
    budgetS,
    triangles: none,
    points: { positions: none, normals: none },
    boxes: [],
  };
  const warn = warnOnce();
  const brief: BriefingWriter = (self, { physics, profile, trigger, latencyS }) => {
    if (trigger !== rules.trigger) {
      warn(
        `The simulator's camera trigger is ${trigger}, and the policy is told so. The scenario's is ${rules.trigger}.`,
      );
    }
    const commandLatencyS = flags.latency ?? disturbancesOf({ rules }).commandLatencyS + latencyS;
    const changed = changeRules(rules, { physics, trigger, disturbances: { commandLatencyS } });
    return writeBriefing(self, { ...empty, rules: changed }, fleet, profile);
  };
  const summary = await flyOverRos(await loadPolicy(flags.policy, flags.task), { fleet, station }, brief, {
    network,
    seed: flags.seed,
    warn,
    signal: interruption(),
    onStatus: (text) => console.error(printable(text)),
  });

  const { ending, ticks, missedTicks, failed } = summary;
  if (missedTicks > ticks / 100) {
    warn(`The policy was too slow for ${missedTicks} ticks. Give ros sim --lockstep, or a lower --rate.`);
  }
  const endings = {
    time: "The mission's time has run out. The simulator has the score.",
    lost: 'The simulator went away before the time had run out: it was stopped, or every drone crashed.',
    interrupted: 'The flight was interrupted. The drones hold their positions.',
  };
  if (ending !== 'time') console.error(`${ending === 'lost' ? 'error' : 'warning'}: ${endings[ending]}`);
  if (flags.json) print(`${JSON.stringify(summary)}\n`);
  else if (ending === 'time') print(`${endings.time}\n`);
  if (ending === 'interrupted') process.exitCode = INTERRUPTED;
  else if (ending === 'lost' || failed.length > 0) process.exitCode = FAILED;
}

export function register(program: Command): void {
  const ros = program.command('ros').description("run either end of CARIC's ROS 1 interface");
  ros
    .command('sim')
    .description("stand in for Gazebo, the mission manager, the controllers and the radio, for a team's own ROS nodes")
    .requiredOption('--scenario <scenario>', 'a built-in name or a scenario file')
    .option('--seed <number>', 'decides the starts, the radio and a generated scene', wholeNumber(0), 0)
    .option('--rate <factor>', 'simulated seconds for each real one', numberFrom(0.001), 1)
    .option('--lockstep', 'hold the clock until each drone has answered the last tick, as `ros fly` does')
    .addOption(physicsOption('gazebo'))
    .addOption(new Option('--profile <profile>', 'LiDAR density').choices(PROFILES).default('full'))
    .option('--record <file>', 'write a recording for `caric-gym view`, such as flight.json.gz')
    .option('--score-csv <file>', "write CARIC's score.csv: a row for each detected point")
    .option('--json', 'print the result as JSON')
    .argument(...REMAPPINGS)
    .action(sim);
  ros
    .command('fly')
    .description('fly a policy over the official topics, against `ros sim` or the official stack')
    .requiredOption('--scenario <scenario>', 'a built-in name or a scenario file, for the fleet')
    .requiredOption('--policy <policy>', 'a built-in name, a checkpoint, or a JavaScript, TypeScript or Python module')
    .addOption(
      new Option('--task <task>', 'the task whose observations and actions the policy gets').choices(TASK_NAMES),
    )
    .option('--seed <number>', "decides the policy's random streams and a generated scene's fleet", wholeNumber(0), 0)
    .option(
      '--latency <seconds>',
      'the delay of commands that the policy is told to expect (default: 0 with ros sim, else 0.05)',
      numberFrom(0),
    )
    .option('--json', 'print how the flight ended as JSON')
    .argument(...REMAPPINGS)
    .action(fly);
}
