import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { unescape } from 'node:querystring';
import type { Warn } from '../../files/wording.js';
import { attempt, type EnvironmentSetting, type Launch } from './launch.js';
import { MISSION_PACKAGE, type RosWorkspace } from './workspace.js';

/** The two lists of folders, each with its variable and with the attribute by which a package adds to it. */
const LISTS = {
  model: { variable: 'GAZEBO_MODEL_PATH', exported: 'gazebo_model_path' },
  resource: { variable: 'GAZEBO_RESOURCE_PATH', exported: 'gazebo_media_path' },
};

/** Folders that are searched together. In a group of several, chance decides which Gazebo tries first. */
type FolderGroup = readonly string[];

/** Finds what a world's URIs name, in the order in which Gazebo looks. */
export class SearchPaths {
  private readonly groups: Record<keyof typeof LISTS, FolderGroup[]>;

  constructor(
    private readonly workspace: RosWorkspace,
    private readonly warn: Warn,
    launch?: Launch,
  ) {
    const groupsOf = ({ variable, exported }: (typeof LISTS)['model']): FolderGroup[] => {
      const settings = (environment: readonly EnvironmentSetting[] = []): EnvironmentSetting[] =>
        environment.filter(({ name, active }) => name === variable && attempt(active) !== false).toReversed();
      const each = (list: EnvironmentSetting[]): FolderGroup[] =>
        list.flatMap(({ folders }) => folders()).map((folder) => [folder]);
      // An <env> replaces any before it, and reaches only the nodes after it.
      const server = launch?.servers.find(({ active }) => attempt(active) !== false);
      const inForce = settings(server?.environment ?? launch?.environment).slice(0, 1);
      // The others hint at where the author's shell looks.
      return [...each(inForce), workspace.exportedFolders(exported), ...each(settings(launch?.environment))];
    };
    this.groups = { model: groupsOf(LISTS.model), resource: groupsOf(LISTS.resource) };
  }

  /** `from` is the file that has the URI. If nothing is `found`, the file belongs at `expected`. */
  locate(uri: string, from: string): { found?: string; expected: string } {
    const [, scheme = 'file', written] = /^(?:(\w+):\/\/)?([^]*)$/.exec(uri.replaceAll('\\', '/')) ?? [];
    const groups = [...new Set([written, unescape(written)])].flatMap((rest) => this.candidates(scheme, rest, from));
    const [found, ...rivals] = groups.map((paths) => paths.filter(existsSync)).find(({ length }) => length > 0) ?? [];
    if (rivals.length > 0) {
      this.warn(
        `Several packages export ${uri}, and Gazebo may take any. This is ${found}, and not ${rivals.join(' or ')}. ` +
          'Set GAZEBO_MODEL_PATH in the launch file to choose.',
      );
    }
    return { found, expected: groups.flat()[0] };
  }

  private candidates(scheme: string, rest: string, from: string): string[][] {
    const mission = this.workspace.find(MISSION_PACKAGE);
    // A world saved from Gazebo names its meshes by their place on the author's machine.
    if (isAbsolute(rest)) return [[join(mission, 'models', rest.replace(/^.*\/models\//, ''))], [rest]];
    const [first, ...others] = rest.split('/');
    const inPackage = attempt(() => [join(this.workspace.find(first), ...others)]) ?? [];
    const { model, resource } = this.groups;
    const usual = [[join(mission, 'models')], [dirname(from)], [mission]];
    const roots = scheme === 'file' ? [...resource, ...usual, ...model] : [...model, ...usual];
    const inRoots = roots.map((group) => group.map((root) => join(root, rest)));
    return [scheme === 'package' ? inPackage : [], ...inRoots, inPackage];
  }
}
