/** The structures that a launch file adds to its world, with gazebo_ros's `spawn_model`. */
import { InputError } from '../../src/core/errors.js';
import { notFinite, parseDecimal } from '../../files/numbers.js';
import { readText } from '../../files/read.js';
import { quote } from '../../files/wording.js';
import { child, element, parseXml, type XmlElement } from '../../files/xml.js';
import { LIMITS } from '../../files/limits.js';
import { attempt, type Launch, type LaunchNode } from './launch.js';
import { resolveName } from './parameters.js';
import type { Member } from './sdf.js';
import { modelOfUrdf } from './urdf.js';

const SPAWNER = /^spawn_(model|entity)(\.py)?$/;
/** A script, a service call or `gz model`, whose effect on the world cannot be known without running it. */
const OTHER_CHANGE =
  /spawn_(sdf_|urdf_)?(model|entity)|(delete|set)_(model|entity)|--spawn-file|\bgz (model|factory)\b/;
const WORLD_FRAMES = ['', 'world', 'map', '/map'];
const POSE_OPTIONS = ['x', 'y', 'z', 'R', 'P', 'Y'];

/** Whether a file is one that a node spawns. Such a `.sdf` file is not the world, however it looks. */
export const isSpawned = ({ nodes }: Launch, path: string): boolean =>
  nodes.some(({ type, args }) => SPAWNER.test(type) && attempt(args)?.some((word) => word.endsWith(path)));

export interface SpawnedStructures {
  readonly members: Member[];
  /** Why each of the others cannot be read. */
  readonly unread: string[];
}

/** `nodeNames` are those of the drones and the station, whose own models are no structures. */
export function spawnedStructures(launch: Launch, nodeNames: readonly string[]): SpawnedStructures {
  const found: SpawnedStructures = { members: [], unread: [] };
  for (const node of launch.nodes) {
    if (attempt(node.active) === false) continue;
    const where = `${node.path}: the node ${quote(node.name)}`;
    if (!SPAWNER.test(node.type)) {
      if (OTHER_CHANGE.test(`${node.type} ${node.written}`) || /spawn(?!er$)/.test(node.type))
        launch.warnings.add(
          `${where} may spawn, move or delete a model. It is not run, so the world is as its file has it.`,
        );
      continue;
    }
    try {
      if (!node.active()) continue;
      const words = node.args();
      const option = (name: string): string | undefined => {
        const at = words.findLastIndex((word) => word === `-${name}` || word.startsWith(`-${name}=`));
        return at < 0 ? undefined : (words[at].split(/=(.*)/).at(1) ?? words.at(at + 1) ?? '');
      };
      const name = option('model') ?? option('entity') ?? node.name;
      if (!nodeNames.includes(name)) found.members.push(memberOf(name, option, node, launch));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      found.unread.push(`${where} runs spawn_model, and its model cannot be read. (${error.message})`);
    }
  }
  return found;
}

type Option = (name: string) => string | undefined;

/** A model that holds the spawned one, since the pose of the options is applied on top of the model's own. */
function memberOf(name: string, option: Option, node: LaunchNode, launch: Launch): Member {
  const numbers = POSE_OPTIONS.map((key) => {
    const text = option(key) ?? '0';
    if (!Number.isFinite(parseDecimal(text))) throw notFinite(`-${key}`, text);
    return text;
  });
  if (option('J') !== undefined)
    launch.warnings.add(`${node.path}: the joints of ${quote(name)} stay at zero: -J is not applied.`);
  const frame = option('reference_frame') ?? '';
  const pose = element('pose', numbers.join(' '), { relative_to: WORLD_FRAMES.includes(frame) ? '' : frame });
  const database = option('database');
  const { path, content } =
    database === undefined
      ? contentOf(option, node, launch)
      : { path: node.path, content: element('include', [element('uri', `model://${database}`)]) };
  // An include's pose, even one that is implied, replaces that of the model which it names.
  const placed = content?.tag === 'include' ? element('include', [...content.children, element('pose')]) : content;
  return { name, path, model: element('model', placed ? [pose, placed] : [], { name }) };
}

/** The model of `-file` or `-param`. A light has none. */
function contentOf(option: Option, node: LaunchNode, launch: Launch): { path: string; content?: XmlElement } {
  const { path, xml } = sourceOf(option, node, launch);
  const isUrdf = option('urdf') !== undefined;
  if ((isUrdf ? /<xacro:|\$[{(]/ : /<xacro:/).test(xml.replace(/<!--[^]*?-->/g, '')))
    throw new InputError(`${path} needs xacro, which is not run. Run it, and spawn the file that it writes.`);
  if (isUrdf) return { path, content: modelOfUrdf(parseXml(xml, path, 'robot')) };
  const root = parseXml(xml, path, 'sdf');
  const content = child(root, 'model') ?? child(child(root, 'world'), 'include');
  if (content || child(root, 'light')) return { path, content };
  throw new InputError(`${path} has no <model>.`);
}

function sourceOf(option: Option, node: LaunchNode, { settings }: Launch): { path: string; xml: string } {
  const [file, parameter] = [option('file'), option('param')];
  if (file !== undefined) return { path: file, xml: readText(file, LIMITS.configBytes) };
  if (parameter === undefined) throw new InputError('It gives none of -file, -param and -database.');
  const key = resolveName(parameter.startsWith('~') ? node.fullName() : node.namespace(), parameter);
  const setting = settings.findLast((each) => each.key && attempt(each.key) === key && each.active());
  if (!setting) throw new InputError(`No <param> sets ${key}.`);
  const path = setting.file?.();
  return path === undefined
    ? { path: node.path, xml: setting.value() ?? '' }
    : { path, xml: readText(path, LIMITS.configBytes) };
}
