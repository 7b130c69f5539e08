import { compose, inverseOf } from '../../../src/core/rotation.js';
import { add, subtract } from '../../../src/core/vector.js';
import type { AttitudeTarget } from '../../../src/flight/drone.js';
import type { Commands, Mission } from '../../../src/mission/mission.js';
import type { GimbalState, Odometry, Percept } from '../../../src/protocol/percept.js';
import { TICK_S } from '../../../src/protocol/specs.js';

export interface NodeState {
  readonly name: string;
  /** Its line in the official network file. */
  readonly index: number;
  readonly alive: boolean;
  readonly odometry: Odometry;
  readonly gimbal: GimbalState;
  /** From a living drone's position controller, under `gazebo` physics and once its motors run. */
  readonly attitudeTarget?: AttitudeTarget | null;
  /** The living nodes in line of sight. */
  readonly linked: ReadonlySet<string>;
}

/** The fleet and the station after one control step. The mission itself runs up to one step ahead of /clock. */
export interface FleetState {
  readonly timeS: number;
  /** Null until the first take-off. */
  readonly timeLeftS: number | null;
  /** By rising index. */
  readonly nodes: readonly NodeState[];
}

/** One tick of a mission, as the topics show it. */
export interface Tick {
  readonly middle: FleetState;
  readonly end: FleetState;
  readonly percepts: ReadonlyMap<string, Percept>;
}

const attitudeTargets = ({ drones }: Mission): Map<string, NodeState['attitudeTarget']> =>
  new Map(drones.map(({ spec, alive, attitudeTarget }) => [spec.name, alive ? attitudeTarget : null]));

/** The mission as it is now. */
export function observe(mission: Mission, indices: ReadonlyMap<string, number>): Omit<Tick, 'middle'> {
  const names = [...indices.keys()];
  const percepts = new Map<string, Percept>();
  const targets = attitudeTargets(mission);
  const nodes = [...indices].map(([name, index]): NodeState => {
    const percept = mission.percept(name);
    percepts.set(name, percept);
    const linked = new Set(names.filter((other) => mission.linked(name, other)));
    const { odometry, gimbal } = percept;
    return { name, index, alive: mission.isAlive(name), odometry, gimbal, attitudeTarget: targets.get(name), linked };
  });
  const timeLeftS = mission.clock.takeOffTick === null ? null : mission.timeLeftS;
  return { end: { timeS: mission.timeS, timeLeftS, nodes }, percepts };
}

/** Ticks the mission. Links, lives and any error of the odometry are the same in the middle of a tick as before it. */
export function advance(mission: Mission, commands: Commands, before: FleetState): Tick {
  const statuses = [mission.status()];
  let targets: ReturnType<typeof attitudeTargets> | undefined;
  mission.tick(commands, () => {
    statuses.push(mission.status());
    targets ??= attitudeTargets(mission);
  });
  const nodes = before.nodes.map((node): NodeState => {
    const [start, middle] = statuses.map((drones) => drones.find(({ name }) => name === node.name));
    if (!start || !middle) return node;
    const odometry = withError(middle.odometry, node.odometry, start.odometry);
    return { ...node, gimbal: middle.gimbal, odometry, attitudeTarget: targets?.get(node.name) };
  });
  const halfS = TICK_S / 2;
  const timeLeftS = before.timeLeftS === null ? null : before.timeLeftS - halfS;
  const indices = new Map(nodes.map(({ name, index }) => [name, index]));
  return { middle: { timeS: before.timeS + halfS, timeLeftS, nodes }, ...observe(mission, indices) };
}

/** `odometry` with the error that `measured` has against `truth`. */
function withError(odometry: Odometry, measured: Odometry, truth: Odometry): Odometry {
  return {
    ...odometry,
    position: add(odometry.position, subtract(measured.position, truth.position)),
    velocity: add(odometry.velocity, subtract(measured.velocity, truth.velocity)),
    orientation: compose(odometry.orientation, compose(inverseOf(truth.orientation), measured.orientation)),
  };
}

/** A while after the end of the mission, when every node counts as dead and the time left is negative. */
export function afterEnd(end: FleetState, sinceS: number): FleetState {
  const nodes = end.nodes.map((node) => ({ ...node, alive: false, attitudeTarget: null, linked: new Set<string>() }));
  const timeLeftS = end.timeLeftS === null ? null : end.timeLeftS - sinceS;
  return { timeS: end.timeS + sinceS, timeLeftS, nodes };
}
