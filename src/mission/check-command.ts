import { inspect } from 'node:util';
import { InputError } from '../core/errors.js';
import { isPayload } from '../protocol/mail.js';
import type { Scene } from './scene.js';

/** A topic does not count against the bandwidth, so it must stay a label. */
const MAX_TOPIC_LENGTH = 256;

const COMMAND_FIELDS = ['flight', 'gimbal', 'trigger', 'messages'];
const FLIGHT_FIELDS = ['position', 'velocity', 'acceleration', 'yawRad'];
const ANGLE_FIELDS = ['mode', 'pitchRad', 'yawRad'];
const RATE_FIELDS = ['mode', 'pitchRateRadPerS', 'yawRateRadPerS'];
const MESSAGE_FIELDS = ['topic', 'data', 'to'];

type Nodes = Pick<Scene, 'fleet' | 'station'>;
type Fields = Readonly<Record<string, unknown>>;
/** What is wrong, or undefined. These checks run for each node in each tick, so they build no text unless they fail. */
type Fault = string | undefined;

const isNode = ({ fleet, station }: Nodes, name: unknown): boolean =>
  name === station.name || fleet.some((drone) => drone.name === name);

export function unknownNode({ fleet, station }: Nodes, name: unknown): string {
  return `There is no node called "${String(name)}". Use one of: ${[...fleet, station].map((node) => node.name).join(', ')}.`;
}

/**
 * Throws an `InputError` unless `command` is a well-formed `Command` for the node `name`, or undefined. It changes
 * nothing. A set-point beyond the flight limits is well formed: the drone ignores it and reports that.
 */
export function checkCommand(scene: Nodes, name: string, command: unknown): void {
  if (!isNode(scene, name)) throw new InputError(unknownNode(scene, name));
  const fault = command === undefined ? undefined : commandFault(scene, name, command);
  if (fault) throw new InputError(`Command of "${name}": ${fault}`);
}

function commandFault(scene: Nodes, name: string, command: unknown): Fault {
  const shape = shapeFault(command, 'it', COMMAND_FIELDS);
  if (shape) return command instanceof Promise ? 'it is a promise. act() must not be async.' : shape;
  const { flight, gimbal, trigger, messages } = command as Fields;
  if (name === scene.station.name && (flight !== undefined || gimbal !== undefined || trigger)) {
    return 'the station can only send messages.';
  }
  if (trigger !== undefined && typeof trigger !== 'boolean') return 'trigger must be true or false.';
  return flightFault(flight) ?? gimbalFault(gimbal) ?? messagesFault(scene, messages);
}

function shapeFault(value: unknown, path: string, fields: readonly string[]): Fault {
  if (typeof value !== 'object' || value === null || Symbol.iterator in value || 'then' in value) {
    return `${path} must be a plain object, with fields among ${fields.join(', ')}.`;
  }
  for (const key in value) {
    if (!fields.includes(key)) return `${path} has an unknown field "${key}". Its fields are ${fields.join(', ')}.`;
  }
  return undefined;
}

function numberFault(value: unknown, path: string): Fault {
  return Number.isFinite(value) ? undefined : `${path} must be a finite number, not ${shown(value)}.`;
}

function vectorFault(value: unknown, path: string): Fault {
  if (value === undefined) return undefined;
  const list = value as ArrayLike<unknown> | null;
  if (list?.length === 3 && Number.isFinite(list[0]) && Number.isFinite(list[1]) && Number.isFinite(list[2])) {
    return undefined;
  }
  return `${path} must be three finite numbers, [x, y, z], not ${shown(value)}.`;
}

function shown(value: unknown): string {
  return inspect(value, { depth: 1, maxArrayLength: 6, maxStringLength: 40, breakLength: Infinity });
}

function flightFault(flight: unknown): Fault {
  if (flight === undefined) return undefined;
  const fields = flight as Fields;
  return (
    shapeFault(flight, 'flight', FLIGHT_FIELDS) ??
    vectorFault(fields.position, 'flight.position') ??
    vectorFault(fields.velocity, 'flight.velocity') ??
    vectorFault(fields.acceleration, 'flight.acceleration') ??
    (fields.yawRad === undefined ? undefined : numberFault(fields.yawRad, 'flight.yawRad'))
  );
}

function gimbalFault(gimbal: unknown): Fault {
  if (gimbal === undefined) return undefined;
  const fields = gimbal as Fields | null;
  if (fields?.mode === 'angle') {
    return (
      shapeFault(gimbal, 'gimbal', ANGLE_FIELDS) ??
      numberFault(fields.pitchRad, 'gimbal.pitchRad') ??
      numberFault(fields.yawRad, 'gimbal.yawRad')
    );
  }
  if (fields?.mode !== 'rate') return `gimbal.mode must be "angle" or "rate", not ${shown(fields?.mode)}.`;
  return (
    shapeFault(gimbal, 'gimbal', RATE_FIELDS) ??
    numberFault(fields.pitchRateRadPerS, 'gimbal.pitchRateRadPerS') ??
    numberFault(fields.yawRateRadPerS, 'gimbal.yawRateRadPerS')
  );
}

function messagesFault(scene: Nodes, messages: unknown): Fault {
  if (messages === undefined) return undefined;
  if (!Array.isArray(messages)) return 'messages must be an array.';
  for (let i = 0; i < messages.length; i++) {
    const fault = shapeFault(messages[i], '', MESSAGE_FIELDS) ?? messageFault(scene, messages[i] as Fields);
    if (fault) return `messages[${i}]${fault}`;
  }
  return undefined;
}

function messageFault(scene: Nodes, { topic, data, to }: Fields): Fault {
  if (typeof topic !== 'string' || topic.length > MAX_TOPIC_LENGTH) {
    return `.topic must be a string of at most ${MAX_TOPIC_LENGTH} characters.`;
  }
  if (!isPayload(data)) {
    return '.data must be a string, Uint8Array, Int32Array, Uint32Array, Float32Array or Float64Array.';
  }
  if (to === undefined) return undefined;
  if (!Array.isArray(to)) return '.to must be an array of node names. Leave it out to reach all linked nodes.';
  for (const name of to) if (!isNode(scene, name)) return `.to: ${unknownNode(scene, name)}`;
  return undefined;
}
