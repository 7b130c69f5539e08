// The simulator alone: ticks and percepts, with no observation builder and no planner.
import { Random } from '../src/core/random.js';
import { wrapAngle } from '../src/core/scalar.js';
import { addScaled, distance, normalize, scale, subtract, vectorAt, type Vec3 } from '../src/core/vector.js';
import { geometryOf } from '../src/geometry/geometry.js';
import { Mission, type Commands } from '../src/mission/mission.js';
import type { Scene } from '../src/mission/scene.js';
import type { Command } from '../src/protocol/command.js';
import { TICK_S, type Profile } from '../src/protocol/specs.js';
import { officialScene, stockRaySeconds } from './support/official.js';
import { placesNear } from './support/scans.js';
import { typicalCpuSeconds } from './support/timing.js';

const SECONDS = 120;
const SPEED_MPS = 2;
const ROOM_M = 2;
const CASES: readonly [Profile, drones: number][] = [
  ['fast', 5],
  ['standard', 5],
  ['full', 5],
  ['fast', 16],
  ['fast', 32],
];

/** The official fleet, repeated as need be, in the air near the structure. */
function withFleet(scene: Scene, drones: number): Scene {
  const fleet = placesNear(scene.triangles, drones).map((start, i) => ({
    ...scene.fleet[i % scene.fleet.length],
    name: `drone${i}`,
    start,
  }));
  return { ...scene, fleet };
}

/** Flies from one interest point to another in straight, clear legs, with the camera on the point ahead. */
function recordCommands(scene: Scene): Commands[] {
  const geometry = geometryOf(scene.triangles);
  const { positions } = scene.points;
  const random = new Random(0, 'legs');
  const nextLeg = (from: Vec3): { subject: Vec3; goal: Vec3 } => {
    for (let attempt = 0; attempt < 5000; attempt++) {
      const subject = vectorAt(positions, random.int(positions.length / 3));
      const goal = addScaled(subject, normalize([random.normal(), random.normal(), random.normal()]), 6);
      const near = distance(from, goal) < 20 && goal[2] > ROOM_M;
      if (near && !geometry.sweepSphere(from, goal, ROOM_M * 0.9)) return { subject, goal };
    }
    return { subject: from, goal: from };
  };
  const mission = new Mission(scene, { seed: 0, profile: 'fast' });
  const legs = mission.fleet.map(({ start }) => nextLeg(start));
  return Array.from({ length: Math.round(SECONDS / TICK_S) }, () => {
    const commands: Record<string, Command> = {};
    mission.status().forEach(({ name, odometry: { position, yawRad } }, i) => {
      if (distance(position, legs[i].goal) < 0.5) legs[i] = nextLeg(legs[i].goal);
      const [x, y, z] = normalize(subtract(legs[i].subject, position));
      const bearingRad = Math.atan2(y, x);
      commands[name] = {
        flight: { velocity: scale(normalize(subtract(legs[i].goal, position)), SPEED_MPS), yawRad: bearingRad },
        gimbal: { mode: 'angle', pitchRad: -Math.asin(z), yawRad: wrapAngle(bearingRad - yawRad) },
      };
    });
    mission.tick(commands);
    return commands;
  });
}

function replay(scene: Scene, profile: Profile, ticks: readonly Commands[]): Mission {
  // A copy of the points starts with no shadows cached. Those of the last replay would fit this flight too well.
  const points = { ...scene.points, positions: scene.points.positions.slice() };
  const mission = new Mission({ ...scene, points }, { seed: 0, profile });
  for (const commands of ticks) {
    mission.tick(commands);
    for (const { name } of scene.fleet) mission.percept(name);
  }
  return mission;
}

export async function run(): Promise<void> {
  console.log(`Drones inspect the official mbs for ${SECONDS} s. Costs are for one simulated second.`);
  const rows = [];
  for (const [profile, drones] of CASES) {
    const scene = withFleet(await officialScene('mbs'), drones);
    const ticks = recordCommands(scene);
    const { scoreboard, crashes } = replay(scene, profile, ticks);
    const seconds = typicalCpuSeconds(() => replay(scene, profile, ticks), profile === 'full' ? 1 : 5) / SECONDS;
    rows.push({
      profile,
      drones,
      'stock rays': Math.round(seconds / (await stockRaySeconds())),
      'times real time': Math.round(1 / seconds),
      captured: Math.round(scoreboard.captured.total),
      crashes: crashes.length,
    });
  }
  console.table(rows);
}
