import { InvalidArgumentError, type Command } from 'commander';
import type { Physics } from '../../src/protocol/specs.js';
import { physicsOption } from '../options.js';

interface ImportFlags {
  scene: string;
  out: string;
  skipMissingMeshes?: boolean;
  arg?: Record<string, string>;
  physics?: Physics;
  force?: boolean;
  json?: boolean;
}

function addLaunchArgument(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, name, value] = /^(\w+):?=([^]*)$/.exec(text) ?? [];
  if (name === undefined) throw new InvalidArgumentError('Write it as NAME:=VALUE.');
  return { ...earlier, [name]: value };
}

export function register(program: Command): void {
  program
    .command('import')
    .description('make a self-contained scenario of a mission in a CARIC workspace')
    .argument('<workspace>', 'the folder that holds caric_mission')
    .requiredOption('--scene <name>', 'the NAME of caric_mission/launch/run_NAME.launch')
    .requiredOption('--out <dir>', 'the folder for scenario.json and its assets')
    .option('--skip-missing-meshes', 'go on without the meshes that the workspace lacks')
    .option('--arg <name:=value>', 'set a launch argument; may be repeated', addLaunchArgument)
    .addOption(physicsOption('gazebo'))
    .option('--force', 'replace files in the folder that differ')
    .option('--json', 'print the summary as JSON')
    .action(
      async (
        workspace: string,
        { scene: name, out, skipMissingMeshes, arg: args, physics, force, json }: ImportFlags,
      ) => {
        const { importWorkspace } = await import('../../scenarios/caric/import.js');
        const { saveAndReport } = await import('../scene-summary.js');
        const description = `Imported from run_${name}.launch. The data keeps the licence of the CARIC workspace.`;
        await saveAndReport(() => importWorkspace(workspace, { scene: name, skipMissingMeshes, args, physics }), out, {
          force,
          json,
          description,
        });
      },
    );
}
