import { InputError } from '../../src/core/errors.js';
import { Relay } from '../../onboard/index.js';
import { DEFAULT_CANDIDATES } from '../../onboard/autopilot/candidate.js';
import { checkDepthCamera, type DepthCameraSpec } from '../../src/protocol/depth.js';
import type { Policy } from '../../src/protocol/policy.js';
import { TICK_S } from '../../src/protocol/specs.js';
import { checkKeys } from '../spaces/dict.js';
import { Box, Dict, Discrete, MultiBinary, type Space } from '../spaces/index.js';
import { checkOneOf, isRecord, shown } from '../spaces/space.js';
import { ACTIONS, OBSERVATIONS, resolvePart } from './built-in.js';
import type { ActionMode, FeatureNames, NodeSettings, ObservationBuilder, Software } from './contracts.js';
import { featureNamesOf } from './feature-names.js';
import { checkRows } from './features.js';
import type { ActionOf, NodeOptions, ObservationOf } from './options.js';
import { withTask, type WithTask } from './tasks.js';

export const MASK_KEY = 'action_mask';

/** These mean nothing to a node, and are let by so that one object serves `makeEnv`, `spacesOf` and `actorPolicy`. */
const ENV_OPTION_KEYS = [
  'scenario',
  'profile',
  'reward',
  'maxSteps',
  'budgetS',
  'trigger',
  'physics',
  'disturbances',
  'radio',
  'randomize',
  'episodesPerScene',
  'agents',
  'policy',
];

export const NODE_OPTION_KEYS = [
  'action',
  'observation',
  'stepS',
  'messageWidth',
  'neighborSlots',
  'candidateCount',
  'skipToDecision',
  'onMaskedAction',
] as const satisfies (keyof NodeOptions)[];

/** Node options, checked and with their defaults filled in. All drones share one config, which never changes. */
export interface AgentConfig {
  readonly settings: NodeSettings;
  readonly ticksPerStep: number;
  readonly builders: readonly ObservationBuilder[];
  readonly mode: ActionMode;
  readonly software: readonly Software[];
  /** Whether some part needs each tick's percept as an object. */
  readonly readsPercepts: boolean;
  readonly depthCamera: DepthCameraSpec | undefined;
  readonly observationSpace: Dict;
  /** The mode's own space, or with messages a `Dict` of it and the message. */
  readonly actionSpace: Space;
  readonly modeSpace: Space;
  readonly messageSpace: Box | null;
  /** The built-in parts that were given settings, as they were given. Some, such as `cellM`, show in no space. */
  readonly partSettings: readonly object[];
}

function resolveBuilders(options: NodeOptions, mode: ActionMode): ObservationBuilder[] {
  const usual = [
    'odometry',
    'gimbal',
    'mission',
    'neighbors',
    ...(mode.uses?.includes('autopilot') ? ['candidates'] : []),
  ];
  const list: unknown = options.observation ?? usual;
  if (!Array.isArray(list)) {
    throw new InputError(`observation must be a list, such as ['odometry', 'voxels'], but is ${shown(list)}.`);
  }
  const builders = list.map((option) => resolvePart(option, OBSERVATIONS, ['space', 'observe'], 'observation'));
  checkNames(builders, [MASK_KEY], 'observation');
  return builders;
}

/** Names become keys of records, so each part needs one of its own. */
export function checkNames(parts: readonly { name: string }[], reserved: readonly string[], what: string): void {
  const taken = new Set([...reserved, '__proto__']);
  for (const { name } of parts) {
    if (typeof name !== 'string' || name === '') throw new InputError(`${what}: each entry needs a name.`);
    if (taken.has(name)) throw new InputError(`${what}: the name "${name}" is taken. Use each name once.`);
    taken.add(name);
  }
}

function resolveSettings(options: NodeOptions, builders: ObservationBuilder[], mode: ActionMode): NodeSettings {
  const listens = builders.some(({ name }) => name === 'messages');
  const {
    stepS = mode.defaultStepS ?? TICK_S,
    messageWidth = listens ? 8 : 0,
    neighborSlots = 4,
    candidateCount = DEFAULT_CANDIDATES,
  } = options;
  const { skipToDecision = false, onMaskedAction = 'throw' } = options;
  const ticks = Math.round(stepS / TICK_S);
  if (typeof stepS !== 'number' || !(ticks >= 1 && Math.abs(ticks * TICK_S - stepS) < 1e-6)) {
    throw new InputError(`stepS must be ${TICK_S} or a multiple of it, but is ${shown(stepS)}.`);
  }
  checkRows(
    messageWidth,
    listens ? 1 : 0,
    listens && messageWidth === 0 ? 'While "messages" is observed, messageWidth' : 'messageWidth',
  );
  checkRows(neighborSlots, 1, 'neighborSlots');
  checkRows(candidateCount, 1, 'candidateCount');
  checkOneOf(skipToDecision, [true, false], 'skipToDecision');
  checkOneOf(onMaskedAction, ['throw', 'replace'], 'onMaskedAction');
  if (skipToDecision && !mode.needsDecision) {
    throw new InputError("skipToDecision needs an action mode that has decisions, such as 'viewpoint'.");
  }
  return { stepS, messageWidth, neighborSlots, candidateCount, skipToDecision, onMaskedAction };
}

function hasSettings(part: unknown): part is object {
  if (!isRecord(part) || 'space' in part) return false;
  return Object.entries(part).some(([key, value]) => key !== 'type' && value !== undefined);
}

export function resolveAgentConfig(given: NodeOptions): AgentConfig {
  checkKeys(given, ['task', ...ENV_OPTION_KEYS, ...NODE_OPTION_KEYS], 'The options object');
  const options: NodeOptions = withTask(given);
  const mode = resolvePart(options.action ?? 'velocity', ACTIONS, ['space', 'act', 'command'], 'action');
  const builders = resolveBuilders(options, mode);
  const settings = resolveSettings(options, builders, mode);

  const parts: unknown[] = [options.action, ...(options.observation ?? [])];
  const modeSpace = mode.space(settings);
  const spaces = Object.fromEntries(builders.map((builder) => [builder.name, builder.space(settings)]));
  if (mode.mask) {
    if (!(modeSpace instanceof Discrete)) throw new InputError('action: a mode with a mask needs a Discrete space.');
    spaces[MASK_KEY] = new MultiBinary(modeSpace.n);
  }
  for (const [name, space] of [['action', modeSpace] as const, ...Object.entries(spaces)]) {
    if (typeof space?.contains !== 'function') {
      throw new InputError(`${name}: space() must return a space, such as a Box, but gave ${shown(space)}.`);
    }
  }
  const messageSpace = settings.messageWidth > 0 && !mode.messageIn ? new Box(-1, 1, [settings.messageWidth]) : null;
  const depthCamera = builders.find((builder) => builder.depthCamera)?.depthCamera?.(settings);
  return {
    settings,
    depthCamera: depthCamera && checkDepthCamera(depthCamera, 'observation: depthCamera'),
    ticksPerStep: Math.round(settings.stepS / TICK_S),
    builders,
    mode,
    software: [mode, ...builders].flatMap(({ uses }) => uses ?? []),
    readsPercepts: ![mode, ...builders].every(({ inKernel }) => inKernel),
    observationSpace: new Dict(spaces),
    actionSpace: messageSpace ? new Dict({ action: modeSpace, message: messageSpace }) : modeSpace,
    modeSpace,
    messageSpace,
    partSettings: parts.filter(hasSettings).map((part) => ({ ...part })),
  };
}

/** Autopilots and guided drones share what they know through the station, so with them it runs a relay. */
export const needsRelay = ({ mode }: AgentConfig): boolean => Boolean(mode.gossips || mode.uses?.includes('autopilot'));

export function stationProgram(config: AgentConfig): Policy['station'] {
  return needsRelay(config) ? (briefing) => new Relay(briefing) : undefined;
}

/** The spaces that these options give, and the names of the observation's features, without loading a scene. */
export function spacesOf<const Options extends NodeOptions>(
  options: Options,
): {
  observationSpace: Dict<ObservationOf<WithTask<Options>>>;
  actionSpace: Space<ActionOf<WithTask<Options>>>;
  featureNames: FeatureNames;
} {
  const { observationSpace, actionSpace, builders } = resolveAgentConfig(options);
  return {
    observationSpace: observationSpace as unknown as Dict<ObservationOf<WithTask<Options>>>,
    actionSpace: actionSpace as Space<ActionOf<WithTask<Options>>>,
    featureNames: featureNamesOf(builders, observationSpace),
  };
}

/** Whether the actions are those of the `guided` mode, in its continuous form. */
export const isContinuousGuided = ({ mode, modeSpace }: AgentConfig): boolean =>
  mode.gossips !== undefined && modeSpace instanceof Box;
