import { InvalidArgumentError, Option, type Command } from 'commander';
import { parseDecimal } from '../../files/numbers.js';
import type { FromMeshOptions } from '../../scenarios/from-mesh/from-mesh.js';
import { UNITS, UP_AXES } from '../../files/units.js';
import { seconds, wholeNumber } from '../options.js';

interface FromMeshFlags extends Omit<FromMeshOptions, 'groundM' | 'budgetS'> {
  out: string;
  ground?: number;
  budget?: number;
  force?: boolean;
  json?: boolean;
}

function decimal(text: string): number {
  const value = parseDecimal(text);
  if (!Number.isFinite(value)) throw new InvalidArgumentError('Give a number such as 1.5.');
  return value;
}

const countOrFile = (text: string): number | string => (/^[-+\d.,]+$/.test(text) ? wholeNumber(1)(text) : text);

async function list({ json }: { json?: boolean }): Promise<void> {
  const entries = (await import('../../scenarios/generate/built-in.js')).listBuiltInScenarios();
  if (json) return console.log(JSON.stringify(entries, null, 2));
  const width = 2 + Math.max(...entries.map(({ name }) => name.length));
  for (const { name, description } of entries) console.log(name.padEnd(width) + description);
}

async function check(source: string, { seed, json }: { seed: number; json?: boolean }): Promise<void> {
  const { checkScenario } = await import('../../scenarios/check/report.js');
  const { printReport } = await import('../scene-summary.js');
  printReport(await checkScenario(source, seed), json);
}

async function fromMesh(mesh: string, { out, ground, budget, force, json, ...options }: FromMeshFlags): Promise<void> {
  const { sceneFromMesh } = await import('../../scenarios/from-mesh/from-mesh.js');
  const { saveAndReport } = await import('../scene-summary.js');
  await saveAndReport(() => sceneFromMesh(mesh, { ...options, groundM: ground, budgetS: budget }), out, {
    force,
    json,
    withPicture: true,
  });
}

export function register(program: Command): void {
  const scenario = program.command('scenario').description('list, check and make scenarios');
  scenario
    .command('list')
    .description('list the built-in scenes and generators')
    .option('--json', 'print JSON')
    .action(list);
  scenario
    .command('check')
    .description('validate and summarise a scenario, and estimate its reachable Q')
    .argument('<scenario>', 'a built-in name or a scenario file')
    .option('--seed <number>', "which of a generator's scenes to check", wholeNumber(0), 0)
    .option('--json', 'print JSON')
    .action(check);
  scenario
    .command('from-mesh')
    .description('make a scenario of a model, with proposed boxes, points, starts and station')
    .argument('<mesh>', 'an STL, OBJ, PLY, glTF, GLB or Collada file')
    .requiredOption('--out <dir>', 'the folder for scenario.json and its assets')
    .addOption(new Option('--units <units>', "the model's units (default: as its header states, or m)").choices(UNITS))
    .addOption(
      new Option('--up <axis>', "the model's up axis (default: z, y for glTF, or as Collada declares)").choices(
        UP_AXES,
      ),
    )
    .option('--scale <factor>', 'enlarge the model, after its units', decimal)
    .option(
      '--ground <metres>',
      'the height of the ground in the model (default: 0 if it stands there, else its lowest point)',
      decimal,
    )
    .option('--keep-fragments', 'keep small pieces that lie under the model or far from it')
    .option(
      '--points <count|file>',
      "how many to sample, or a PCD, PLY, LAS or CSV file in the model's frame",
      countOrFile,
    )
    .addOption(
      new Option('--layout <layout>', 'how sampled points are spread (default: even)').choices(['even', 'clustered']),
    )
    .option('--seed <number>', 'decides the sampled points (default: 0)', wholeNumber(0))
    .addOption(
      new Option('--boxes <kind>', 'several tight boxes, or one (default: tight)').choices(['tight', 'single']),
    )
    .option('--explorers <count>', 'drones with a LiDAR (default: 2)', wholeNumber(0))
    .option('--photographers <count>', 'drones with a camera alone (default: 3)', wholeNumber(0))
    .option('--budget <seconds>', 'the length of the mission (default: 120 to 600, by surface area)', seconds)
    .option('--mm-per-pixel <mm>', 'the resolution that earns a full score (default: 2)', decimal)
    .option('--name <name>', "the scenario's name (default: the model's file name)")
    .option('--force', 'replace files in the folder that differ')
    .option('--json', 'print the summary as JSON')
    .action(fromMesh);
}
