import { InputError } from '../../src/core/errors.js';
import { checkKeys } from '../spaces/dict.js';
import { checkOneOf, isRecord, shown } from '../spaces/space.js';
import { command } from './actions/command.js';
import { guided } from './actions/guided.js';
import { velocity } from './actions/velocity.js';
import { viewpoint, candidates } from './actions/viewpoint.js';
import type { ActionMode, ObservationBuilder } from './contracts.js';
import { clearance, home } from './observations/ways.js';
import { frontiers } from './observations/frontiers.js';
import { surfaces } from './observations/surfaces.js';
import { teammates } from './observations/teammates.js';
import { depth } from './observations/depth.js';
import { detections } from './observations/detections.js';
import { lidar } from './observations/lidar.js';
import { mission } from './observations/mission.js';
import { messages, neighbors } from './observations/neighbors.js';
import { gimbal, odometry } from './observations/proprioception.js';
import { voxels } from './observations/voxels.js';
import type { ActionName, ObservationName } from './options.js';

/** A part's factory, and the names of its settings. */
export type Catalog<Name extends string, Part> = Record<Name, readonly [(settings: object) => Part, ...string[]]>;

export const OBSERVATIONS: Catalog<ObservationName, ObservationBuilder> = {
  odometry: [odometry, 'position'],
  gimbal: [gimbal, 'sharpDepth'],
  mission: [mission, 'boxes', 'photographerBoxes'],
  voxels: [voxels, 'size', 'cellM', 'levels', 'photographerLevels'],
  surfaces: [surfaces, 'rows', 'photographers'],
  frontiers: [frontiers, 'rows'],
  clearance: [clearance],
  home: [home],
  teammates: [teammates, 'rows', 'photographers'],
  lidar: [lidar, 'rows', 'columns'],
  depth: [depth, 'width', 'height', 'rangeM'],
  neighbors: [neighbors],
  messages: [messages],
  detections: [detections, 'rows'],
  candidates: [candidates],
};

export const ACTIONS: Catalog<ActionName, ActionMode> = {
  command: [command],
  velocity: [velocity, 'maxSpeedMps', 'trigger'],
  guided: [guided, 'shareMap', 'discrete', 'symbols'],
  viewpoint: [viewpoint, 'shuffle'],
};

/** The part that an option stands for: a name, `{ type, ...settings }`, or a user's object that has `methods`. */
export function resolvePart<Name extends string, Part>(
  option: unknown,
  catalog: Catalog<Name, Part>,
  methods: readonly string[],
  what: string,
): Part {
  const given = typeof option === 'string' ? { type: option } : option;
  if (isRecord(given) && methods.every((method) => typeof given[method] === 'function')) return given as Part;
  const names = Object.keys(catalog) as Name[];
  if (!isRecord(given) || !('type' in given)) {
    throw new InputError(
      `${what} must be one of ${names.join(', ')}, or an object with ${methods.join('(), ')}(), but is ${shown(option)}.`,
    );
  }
  checkOneOf(given.type, names, what);
  const [make, ...settings] = catalog[given.type];
  checkKeys(given, ['type', ...settings], `${what}: ${given.type}`);
  return make(given);
}
