// A planner as a teacher for DAgger in `guided` mode. It runs in the shadow of each student, on that drone's own
// percepts, and sends nothing. What it would do comes out as one more entry of the observation, which no network reads.

import type { ActorSource } from '../../envs/node/actor-policy.js';
import type { AgentConfig } from '../../envs/node/agent-config.js';
import { GUIDED, type Drone, type ObservationBuilder } from '../../envs/node/index.js';
import { Box } from '../../envs/spaces/index.js';
import { Autopilot } from '../../onboard/index.js';
import { InputError } from '../../src/core/errors.js';
import { Random } from '../../src/core/random.js';
import { rotateAboutZ } from '../../src/core/rotation.js';
import { dot, length, limit, normalize, scale, subtract, type Vec3 } from '../../src/core/vector.js';
import type { Odometry } from '../../src/protocol/percept.js';
import { TICK_S } from '../../src/protocol/specs.js';
import type { NodePolicy, Policy } from '../../src/protocol/policy.js';

const ADVICE = 'advice';
/** The teacher plans anew once the student has had this long to obey it, and flies elsewhere. */
const PATIENCE_S = 0.9;
/** The least speed at which a student has a course, and the cosine of the angle within which that is the teacher's. */
const MOVING_MPS = 1;
const ON_COURSE = 0.7;

const strays = ({ position, velocity }: Odometry, next?: Vec3): boolean =>
  next !== undefined &&
  length(velocity) > MOVING_MPS &&
  dot(normalize(subtract(next, position)), normalize(velocity)) < ON_COURSE;

interface Shadow {
  readonly node: NodePolicy;
  readonly pilot: Autopilot;
  ticks: number;
}

function adviceOf({ percept: { odometry } }: Drone, { pilot: { navigator, cameraPlanner } }: Shadow): Float32Array {
  const wayTo = (place: Vec3): Vec3 => rotateAboutZ(subtract(place, odometry.position), -odometry.yawRad);
  const next = navigator.nextWaypoint;
  const goal = next ? scale(normalize(wayTo(next)), navigator.remainingM) : ([0, 0, 0] as const);
  const spot = wayTo(cameraPlanner.spot ?? odometry.position);
  return Float32Array.of(...scale(goal, 1 / GUIDED.GOAL_M), ...limit(scale(spot, 1 / GUIDED.SPOT_M), 1));
}

/** The builder that adds a teacher's advice to a student's observation. */
export const adviceBuilder = (teacher: Policy): ObservationBuilder<typeof ADVICE, Float32Array, Shadow> => ({
  name: ADVICE,
  // The teachers learn of each other's surfaces and images from the students' gossip.
  uses: ['targets'],
  space: () => new Box(-Infinity, Infinity, [6]),
  start({ briefing }) {
    const node = teacher.drone(briefing, new Random(0, `teacher/${briefing.self}`));
    if ('autopilot' in node && node.autopilot instanceof Autopilot) return { node, pilot: node.autopilot, ticks: 0 };
    throw new InputError(
      `DAgger asks the teacher what it would do in the student's place, and ${teacher.name} cannot say. Take sweep, ` +
        'greedy or one that actorPolicy made with the same options, or set imitation.daggerRounds to 0.',
    );
  },
  update({ percept, settings }, shadow) {
    const { pilot } = shadow;
    if (shadow.ticks++ % Math.round(settings.stepS / TICK_S) === 0) {
      pilot.cameraPlanner.reconsider();
      if (strays(percept.odometry, pilot.navigator.nextWaypoint)) pilot.dropGoal(PATIENCE_S);
    }
    shadow.node.act(percept);
  },
  observe: adviceOf,
});

/** What the student gets. */
export const withoutAdvice = (observation: Readonly<Record<string, unknown>>): Record<string, unknown> =>
  Object.fromEntries(Object.entries(observation).filter(([name]) => name !== ADVICE));

/** The teacher that repeats the advice. */
export const adviser = (config: AgentConfig): Pick<ActorSource, 'config' | 'makeActor'> => ({
  config,
  makeActor: () => (observation) => (observation as Record<string, Float32Array>)[ADVICE],
});
