// Only the critic may see the global state: centralised training with decentralised execution (CTDE), as in MAPPO.
import { meanRow, type Network } from '../../agents/learned/networks/network.js';
import type { Env } from '../../envs/env.js';
import { STATE_HEAD_SIZE, STATE_ROW_SIZE, STATE_SUMMARY_SIZE } from '../../envs/state.js';
import type { Mission } from '../../src/mission/mission.js';

/** What the critic sees of the truth. */
export interface CriticView {
  /** The state's summary, the drone's own row and the mean of all rows. */
  readonly central: boolean;
  /** The score that is left around the drone. */
  readonly nearby?: boolean;
}

const NEARBY_M = 30;
const SHELLS_M = [6, 10, 15, 22, NEARBY_M];
const SHELL_OF_METRE = Uint8Array.from({ length: NEARBY_M }, (_, metres) =>
  SHELLS_M.findIndex((edge) => metres < edge),
);
const NEARBY_SIZE = 4 * SHELLS_M.length;
/** The cosine of the angle from the camera's axis within which a point counts as in view. */
const IN_VIEW = 0.75;
const SCORE_UNIT = 100;

export function criticInputSize({ contextSize, summary }: Network, { central, nearby }: CriticView): number {
  const truth = STATE_SUMMARY_SIZE + 2 * STATE_ROW_SIZE + (nearby ? NEARBY_SIZE : 0);
  return contextSize + (summary?.size ?? 0) + (central ? truth : 0);
}

/** The score that is left nearby, by its distance, by whether the camera points at it and by whether it faces the drone. */
function nearbyScore({ scene, scoreboard, drones }: Mission, drone: number): Float32Array {
  const { positions, normals } = scene.points;
  const { best } = scoreboard.captured;
  const { odometry, gimbal } = drones[drone];
  const { position, yawRad } = odometry;
  const [x0, y0, z0] = position;
  const [azimuthRad, pitchRad] = [yawRad + gimbal.yawRad, gimbal.pitchRad];
  const [ax, ay] = [Math.cos(azimuthRad), Math.sin(azimuthRad)].map((each) => each * Math.cos(pitchRad));
  const az = -Math.sin(pitchRad);
  const sums = new Float32Array(NEARBY_SIZE);
  for (let point = 0, at = 0; point < best.length; point++, at += 3) {
    const x = positions[at] - x0;
    const y = positions[at + 1] - y0;
    const z = positions[at + 2] - z0;
    const squaredM2 = x * x + y * y + z * z;
    if (squaredM2 >= NEARBY_M * NEARBY_M) continue;
    const rangeM = Math.sqrt(squaredM2);
    const inView = +(x * ax + y * ay + z * az > IN_VIEW * rangeM);
    const faces = +(x * normals[at] + y * normals[at + 1] + z * normals[at + 2] < 0);
    sums[4 * SHELL_OF_METRE[rangeM | 0] + 2 * inView + faces] += 1 - best[point];
  }
  return sums.map((sum) => Math.sqrt(Math.max(0, sum) / SCORE_UNIT));
}

/**
 * Returns what makes the critic's input for each drone at this step, in a size that does not depend on the fleet. The
 * state's regions are left out: they let a critic tell its few scenes apart, and it then predicts new ones worse.
 */
export function criticInputs(
  network: Network,
  env: Pick<Env, 'state' | 'mission'>,
  view: CriticView,
): (drone: number, input: Float32Array, features?: Float32Array) => Float32Array {
  const state = view.central ? env.state() : null;
  const rows: Float32Array[] = [];
  for (let at = STATE_HEAD_SIZE; state && at < state.length; at += STATE_ROW_SIZE) {
    rows.push(state.subarray(at, at + STATE_ROW_SIZE));
  }
  const fleetRow = meanRow(rows, STATE_ROW_SIZE);
  return (drone, input, features) => {
    const parts = [input.subarray(0, network.contextSize), ...(network.summary?.of(input, features) ?? [])];
    if (state) parts.push(state.subarray(0, STATE_SUMMARY_SIZE), rows[drone], fleetRow);
    if (state && view.nearby) parts.push(nearbyScore(env.mission, drone));
    const joined = new Float32Array(criticInputSize(network, view));
    parts.reduce((offset, part) => (joined.set(part, offset), offset + part.length), 0);
    return joined;
  };
}
