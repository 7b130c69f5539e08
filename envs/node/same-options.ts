// Whether two sets of options mean the same, however each is spelled.
import { isDeepStrictEqual } from 'node:util';
import { resolveAgentConfig } from './agent-config.js';
import type { NodeOptions } from './options.js';
import { isSettings, withTask, type TaskName } from './tasks.js';

/** What a built-in part does with a setting that is left out. One that is missing here counts as a difference. */
export const PART_DEFAULTS: Readonly<Record<string, object>> = {
  guided: { shareMap: true, discrete: false, symbols: 0 },
  viewpoint: { shuffle: false },
  velocity: { trigger: false },
  odometry: { position: true },
  gimbal: { sharpDepth: false },
  mission: { boxes: 4, photographerBoxes: true },
  voxels: { size: 11, cellM: 1 },
  surfaces: { rows: 96, photographers: true },
  frontiers: { rows: 16 },
  teammates: { rows: 4, photographers: true },
  lidar: { rows: 16, columns: 44 },
  depth: { width: 64, height: 48, rangeM: 30 },
  detections: { rows: 16 },
};

/** A built-in mode, builder or reward term with all its settings. A user's own stays as it is. */
export function spelledOut(part: unknown, defaults?: object): unknown {
  const given = typeof part === 'string' ? { type: part } : part;
  if (!isSettings(given)) return part;
  const defined = Object.entries(given).filter(([, value]) => value !== undefined);
  const settings: Record<string, unknown> = {
    ...(defaults ?? PART_DEFAULTS[String(given.type)]),
    ...Object.fromEntries(defined),
  };
  return typeof settings.size === 'number' ? { ...settings, size: Array(3).fill(settings.size) } : settings;
}

/** All that decides what a drone observes, how it acts, and when. The order of the observations does not. */
function interfaceOf(given: NodeOptions): unknown {
  const { action = 'velocity', observation }: NodeOptions = withTask(given);
  const { builders, observationSpace, actionSpace, ticksPerStep, settings } = resolveAgentConfig(given);
  const parts = builders.map(({ name }, i) => [
    name,
    [spelledOut(observation?.[i] ?? name), observationSpace.spaces[name].toJSON()],
  ]);
  return [spelledOut(action), actionSpace.toJSON(), Object.fromEntries(parts), ticksPerStep, settings.skipToDecision];
}

/** Whether a drone with these options has exactly the observations and actions of a task. */
export const keepsToTask = (options: NodeOptions, task: TaskName): boolean =>
  isDeepStrictEqual(interfaceOf(options), interfaceOf({ task }));
