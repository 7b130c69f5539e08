// What a drone was told to do in a frame, and what held it back. No DOM, so tests run it in Node.
import { COMMAND_KINDS, HELD_BY } from '../../../evaluation/recording/codes.js';
import type { Positions, RecordedDrone } from '../../../evaluation/recording/recording.js';
import { distance, length, type Vec3 } from '../../../src/core/vector.js';
import { MOVING_MPS } from '../../../src/protocol/constants.js';
import type { Hindrance } from '../../../src/protocol/policy.js';
import { decimal } from '../shared/format.js';

/** Shorter spells are a drone turning round. */
const LEAST_SPELL_S = 0.5;
/** A drone this near its goal is at it. */
const AT_GOAL_M = 1;

export type Cause = Hindrance | 'command rejected';

export const placeAt = ({ xMm, yMm, zMm }: Positions, i: number): Vec3 => [xMm[i] / 1000, yMm[i] / 1000, zMm[i] / 1000];
export const vectorText = (vector: Vec3): string => `(${vector.map((value) => decimal(value)).join(', ')})`;

export const speedAt = ({ track }: RecordedDrone, frame: number, frameS: number): number =>
  distance(placeAt(track, frame), placeAt(track, Math.max(0, frame - 1))) / frameS;

function commandAt(
  { commands }: RecordedDrone,
  frame: number,
): { kind: (typeof COMMAND_KINDS)[number]; vector: Vec3 } | undefined {
  if (!commands) return undefined;
  const vector = placeAt({ xMm: commands.xMilli, yMm: commands.yMilli, zMm: commands.zMilli }, frame);
  return { kind: COMMAND_KINDS[commands.kinds[frame]], vector };
}

/** The policy's goal or, if it tells of none, the position that it commanded. */
export function goalAt(drone: RecordedDrone, frame: number): Vec3 | null {
  if (drone.intents) return drone.intents.hasGoal[frame] ? placeAt(drone.intents, frame) : null;
  const command = commandAt(drone, frame);
  return command?.kind === 'position' ? command.vector : null;
}

export const causeAt = ({ commands, intents }: RecordedDrone, frame: number): Cause | null =>
  commands?.rejected[frame] ? 'command rejected' : HELD_BY[intents?.heldBy[frame] ?? 0];

/** Undefined for a recording without commands. */
export function commandText(drone: RecordedDrone, frame: number): string | undefined {
  const command = commandAt(drone, frame);
  if (!command) return undefined;
  const vector = vectorText(command.vector);
  return {
    none: 'none',
    position: `position ${vector} m`,
    velocity: `velocity ${vector} m/s`,
    acceleration: `acceleration ${vector} m/s²`,
    yaw: 'no position or velocity',
  }[command.kind];
}

const CAUSE_TEXTS: Record<Cause, string> = {
  'take-off': 'taking off',
  surface: 'held back by a surface',
  'unknown space': 'held back by unknown space',
  teammate: 'held back by a teammate',
  'no route': 'no route to its goal',
  'command rejected': 'command rejected: beyond the flight limits',
};

/** Why a drone that nothing holds back stands still, as far as the recording tells. */
function idleReason(drone: RecordedDrone, frame: number): string | undefined {
  const [command, goal] = [commandAt(drone, frame), goalAt(drone, frame)];
  if (goal && distance(goal, placeAt(drone.track, frame)) < AT_GOAL_M) return 'at its goal';
  if (command?.kind === 'none') return 'no flight command';
  if (drone.intents && !goal) return 'no goal';
  const stays = command?.kind === 'yaw' || (command?.kind === 'velocity' && length(command.vector) < MOVING_MPS);
  return stays ? 'told to stay' : undefined;
}

/** Such as `Idle, held back by a surface`, or `2.4 m/s`. */
export function activityText(drone: RecordedDrone, frame: number, frameS: number): string {
  const [speedMps, cause] = [speedAt(drone, frame, frameS), causeAt(drone, frame)];
  const idle = speedMps < MOVING_MPS;
  const reason = cause ? CAUSE_TEXTS[cause] : idle && idleReason(drone, frame);
  return [idle ? 'Idle' : `${decimal(speedMps)} m/s`, reason].filter(Boolean).join(', ');
}

/** Frames in which a drone stood still or was held back, for one cause. `to` is the first frame after them. */
export interface Spell {
  readonly from: number;
  to: number;
  readonly idle: boolean;
  readonly cause: Cause | null;
}

export function spellsOf(drone: RecordedDrone, frameS: number): Spell[] {
  const end = drone.crash?.frame ?? drone.track.xMm.length;
  const unbroken: Spell[][] = [];
  for (let frame = 0; frame < end; frame++) {
    const [idle, cause] = [speedAt(drone, frame, frameS) < MOVING_MPS, causeAt(drone, frame)];
    if (!idle && !cause) continue;
    const spells = unbroken.at(-1);
    const last = spells?.at(-1);
    const spell = { from: frame, to: frame + 1, idle, cause };
    if (!spells || last?.to !== frame) unbroken.push([spell]);
    else if (last.idle === idle && last.cause === cause) last.to++;
    else spells.push(spell);
  }
  return unbroken.filter((spells) => (spells[spells.length - 1].to - spells[0].from) * frameS >= LEAST_SPELL_S).flat();
}

/** The seconds up to a frame that the drone spent in idle spells, by cause, longest first. */
export function idleTimes(spells: readonly Spell[], frame: number, frameS: number): [Cause | null, number][] {
  const times = new Map<Cause | null, number>();
  for (const { from, to, idle, cause } of spells) {
    if (idle && from <= frame) times.set(cause, (times.get(cause) ?? 0) + (Math.min(to, frame + 1) - from) * frameS);
  }
  return [...times].sort((a, b) => b[1] - a[1]);
}
