import { clamp } from '../../src/core/scalar.js';
import { ZERO, type Vec3 } from '../../src/core/vector.js';
import type { FlightCommand } from '../../src/protocol/command.js';
import type { FlightIntent } from '../../src/protocol/policy.js';
import { COMMAND_KINDS, HELD_BY } from './codes.js';
import { Columns } from './columns.js';
import { thousandths } from './positions.js';
import type { RecordedDrone } from './recording.js';

/** Thousandths of more would overflow. */
const LARGEST = 1e6;

const stored = (value: number): number => thousandths(clamp(value, -LARGEST, LARGEST));

/** A user's policy may keep something of another kind under the same name. */
function intentOf(node: object | undefined): FlightIntent | undefined {
  const { goal, heldBy } = (node as { intent?: Partial<FlightIntent> } | undefined)?.intent ?? {};
  const isGoal = goal === null || (goal?.length === 3 && [0, 1, 2].every((axis) => Number.isFinite(goal[axis])));
  return isGoal && heldBy !== undefined && HELD_BY.includes(heldBy) ? { goal, heldBy } : undefined;
}

/** For each frame, the command that a drone was given and what its policy meant by it. */
export class OrdersRecorder {
  private readonly commands = new Columns('kinds', 'xMilli', 'yMilli', 'zMilli', 'rejected', 'cameraFired');
  private readonly intents = new Columns('hasGoal', 'xMm', 'yMm', 'zMm', 'heldBy');
  private hasIntent = false;

  /** A drone that has crashed has neither a command nor a node. */
  add(flight: FlightCommand | undefined, outcome: { rejected: boolean; cameraFired: boolean }, node?: object): void {
    const set = (['position', 'velocity', 'acceleration'] as const).find((part) => flight?.[part]);
    const vector: Vec3 = (set && flight?.[set]) ?? ZERO;
    this.commands.push({
      kinds: COMMAND_KINDS.indexOf(set ?? (flight ? 'yaw' : 'none')),
      xMilli: stored(vector[0]),
      yMilli: stored(vector[1]),
      zMilli: stored(vector[2]),
      rejected: Number(outcome.rejected),
      cameraFired: Number(outcome.cameraFired),
    });

    const intent = intentOf(node);
    const goal = intent?.goal ?? ZERO;
    this.hasIntent ||= intent !== undefined;
    this.intents.push({
      hasGoal: intent?.goal ? 1 : 0,
      xMm: stored(goal[0]),
      yMm: stored(goal[1]),
      zMm: stored(goal[2]),
      heldBy: HELD_BY.indexOf(intent?.heldBy ?? null),
    });
  }

  toRecord(): Pick<RecordedDrone, 'commands' | 'intents'> {
    return { commands: this.commands.toRecord(), ...(this.hasIntent && { intents: this.intents.toRecord() }) };
  }
}
