import { join } from 'node:path';
import { Option, type Command } from 'commander';
import { TASK_NAMES } from '../../envs/node/tasks.js';
import { withoutCredentials } from '../../src/core/credentials.js';
import { tuneHeapForSteps } from '../../src/core/heap.js';
import type { TrainConfig, TrainOptions, TrainProgress, TrainResult } from '../../training/index.js';
import { BACKEND_REQUESTS, PRESET_NAMES } from '../../training/option-values.js';
import { runnerOptions, wholeNumber, withRunnerFlags, type RunnerFlags } from '../options.js';
import type { ProgressBar } from '../progress.js';
import { settingLike } from '../settings.js';
import { stopSignal } from '../signals.js';
import { reserveStdout } from '../stdout.js';
import { printable } from '../text.js';

const FAILED = 1;

interface TrainFlags extends RunnerFlags {
  out: string;
  config?: string;
  preset?: TrainConfig['preset'];
  task?: TrainConfig['task'];
  options?: string;
  network?: string;
  from?: string;
  seed?: number;
  set?: Record<string, unknown>;
  resume?: boolean;
  backend?: TrainOptions['backend'];
  json?: boolean;
}

async function configOf(flags: TrainFlags): Promise<TrainConfig | undefined> {
  const { config, preset, task, options, network, from, seed } = flags;
  const given = Object.entries({ preset, task, options, network: network && { module: network }, from, seed });
  const overrides: TrainConfig = Object.fromEntries(given.filter(([, value]) => value !== undefined));
  const { readTrainConfig } = await import('../../training/config-file.js');
  const { withSettings } = await import('../../training/config-settings.js');
  const whole = config === undefined ? overrides : await readTrainConfig(config, overrides);
  if (flags.set) return withSettings(whole, flags.set);
  return config === undefined && Object.keys(whole).length === 0 ? undefined : whole;
}

function showProgress(bar: ProgressBar): (progress: TrainProgress) => void {
  return ({ done, total, update, updates, secondsLeft, row }) => {
    const figure = (name: string): string => Number(row?.[name]).toFixed(1);
    if (row?.phase === 'imitation')
      bar.log(`Imitated ${row.examples} decisions of a teacher with Q ${figure('teacherQ')}.`);
    if (row?.phase === 'validation') bar.log(`Update ${update}: Q ${figure('validationQ')} on the validation seeds.`);
    const left =
      secondsLeft === null
        ? ''
        : ` | ${secondsLeft < 90 ? `${Math.ceil(secondsLeft)} s` : `${Math.round(secondsLeft / 60)} min`} left`;
    bar.update(done, total, `update ${update}/${updates}${left}`);
  };
}

async function writeReport(out: string, result: TrainResult): Promise<string> {
  const { config, best, metrics, task, baseTask, taskChanges, acceptedEdits } = result;
  const { writeAtomically } = await import('../../files/write.js');
  const { REPORT_FILE } = await import('../../evaluation/folder.js');
  const { trainingPage } = await import('../../viewer/training-page.js');
  const { pathFrom } = await import('../../files/paths.js');
  const { mapPaths } = await import('../../training/paths.js');
  const { imitation } = mapPaths(config, (path) => pathFrom(out, path));
  const run = { name: `seed ${config.seed}`, hyperparameters: {}, best, metrics };
  const page = trainingPage(`Training with ${config.algorithm.toUpperCase()}`, [run], {
    Preset: config.preset,
    ...(task && { Task: task }),
    ...(baseTask && { Task: `${baseTask}, changed: ${JSON.stringify(taskChanges)}` }),
    ...(acceptedEdits.length > 0 && { 'Accepted edits': acceptedEdits.map(({ module }) => module).join(', ') }),
    Teacher: imitation?.teacher ?? 'none',
  });
  writeAtomically(join(out, REPORT_FILE), page);
  return join(out, REPORT_FILE);
}

async function act(flags: TrainFlags): Promise<void> {
  // A user's module may print, as `model.summary()` does.
  const write = reserveStdout();
  const print = (line: string): void => write(`${line}\n`);
  const signal = stopSignal();
  tuneHeapForSteps();
  const config = await configOf(flags);
  const { train, TrainingError } = await import('../../training/index.js');
  const { ProgressBar } = await import('../progress.js');
  const { out, resume, backend } = flags;
  const bar = new ProgressBar('missions', false);
  const onNotice = (message: string): void => bar.log(printable(withoutCredentials(message)));
  try {
    const where = { ...runnerOptions(flags), onNotice, onProgress: showProgress(bar), signal };
    const result = await train({ out, config, resume, backend, ...where });
    const { complete, best } = result;
    const report = await writeReport(out, result);
    bar.stop();
    if (!complete) {
      console.error('Stopped and saved. Add --resume to go on.');
      process.exitCode = signal.reason as number;
    }
    if (flags.json) return print(JSON.stringify({ complete, best, report }));
    if (best) print(`Best: ${best.path} (update ${best.update}, validation Q ${best.validationQ.toFixed(1)})`);
    print(`Report: ${report}`);
  } catch (error) {
    if (!(error instanceof TrainingError)) throw error;
    onNotice(`error: ${error.message}`);
    process.exitCode = FAILED;
  } finally {
    bar.stop();
  }
}

export function register(program: Command): void {
  const command = program
    .command('train')
    .description('learn a policy by imitation and PPO')
    .requiredOption('--out <dir>', 'the folder for checkpoints, logs and the manifest')
    .option('--config <file>', 'a JSON or YAML file with a preset and what to change in it')
    .addOption(
      new Option('--preset <name>', 'the config to start from (default: by the task, else quick)').choices(
        PRESET_NAMES,
      ),
    )
    .addOption(new Option('--task <name>', 'the named task to learn').choices(TASK_NAMES).conflicts('options'))
    .option('--options <module>', 'a module whose default export is the options of makeEnv, in place of a task')
    .option('--network <module>', 'a module whose default export builds a tfjs model, in place of a built-in network')
    .option('--from <checkpoint>', 'a checkpoint, a training folder or a learned built-in policy to start from')
    .option('--seed <number>', "replaces the config's seed", wholeNumber(0))
    .option(
      '--set <key=value>',
      'replaces a field of the config, such as ppo.epochs=3; may be repeated',
      settingLike('ppo.epochs=3', 'Put a list in brackets, as in network.hidden=[64,64].'),
    )
    .option('--resume', 'go on with the run in --out')
    .addOption(new Option('--backend <name>', 'what tfjs learns on (default: auto)').choices(BACKEND_REQUESTS))
    .option('--json', 'print the outcome as JSON');
  withRunnerFlags(command).action(act);
}
