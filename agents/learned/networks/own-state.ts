// What the voxel network works out from the built-in `odometry` and `mission`, where a task has both.
import type { AgentConfig } from '../../../envs/node/agent-config.js';
import { featureNamesOf } from '../../../envs/node/feature-names.js';
import { FAR_M, LONG_MISSION_S } from '../../../envs/node/units.js';
import { type MissionObservation } from '../../../envs/node/observations/mission.js';
import { scale, vectorAt } from '../../../src/core/vector.js';
import type { Observation } from './network.js';

/** The sine and cosine of a drone's yaw, and its way to the station in metres, in its heading frame. */
export const POSE_SIZE = 5;
/** How near the mission's end is, and the same if the station is out of sight. */
export const DEADLINE_SIZE = 2;

/** The time left falls evenly, which hides the last seconds, in which a drone must deliver. */
const DEADLINE_S = 10;

interface Names {
  readonly odometry?: readonly string[];
  readonly mission?: { readonly status?: readonly string[] };
}

/** Returns what gives an observation's deadline and then its pose, or null if the task does not observe them. */
export function ownStateReader({
  builders,
  observationSpace,
}: AgentConfig): ((observation: Observation) => number[]) | null {
  const names = featureNamesOf(builders, observationSpace) as Names;
  const yaw = names.odometry?.indexOf('yawSin') ?? -1;
  const [timeLeft, linked, station] = ['timeLeft', 'stationLinked', 'stationForward'].map(
    (name) => names.mission?.status?.indexOf(name) ?? -1,
  );
  if (Math.min(yaw, timeLeft, linked, station) < 0) return null;
  return (observation) => {
    const { odometry, mission } = observation as { odometry: Float32Array; mission: MissionObservation };
    const { status } = mission;
    const nearness = Math.exp((-LONG_MISSION_S * status[timeLeft]) / DEADLINE_S);
    const toStation = scale(vectorAt(status.subarray(station), 0), FAR_M);
    return [nearness, nearness * (1 - status[linked]), odometry[yaw], odometry[yaw + 1], ...toStation];
  };
}
