import { describe, expect, test } from 'vitest';
import { makeEnv } from '../../../envs/index.js';
import { loadScenario, withRules } from '../../../scenarios/index.js';
import { addScaled, distance, vectorAt } from '../../../src/core/vector.js';
import { NO_DISTURBANCES } from '../../../src/protocol/defaults.js';
import { PHYSICS, type Disturbances } from '../../../src/protocol/specs.js';
import { standardMission } from '../../support/onboard.js';
import { explorer, fly, twoWalls } from '../../support/missions.js';

const deviation = (values: number[]) => Math.sqrt(values.reduce((sum, value) => sum + value ** 2, 0) / values.length);
const NOISE = { positionNoiseM: 0.2, velocityNoiseMps: 0.1, attitudeNoiseDeg: 1, lidarRangeNoiseM: 0.05 };

describe.each(PHYSICS)('under %s physics', (physics) => {
  const hover = { a: { flight: { position: [0, 0, 5] } }, b: { flight: { position: [10, 0, 5] } } } as const;
  const missionWith = (disturbances: Partial<Disturbances>, seed = 0) =>
    standardMission(twoWalls({ physics, disturbances }), seed);

  test('latency shifts the flight and the gimbal in time, and a reused array does no harm', () => {
    const track = (commandLatencyS: number) => {
      const fleet = [explorer('a', [20, 20, 0.1])];
      const mission = standardMission({ fleet, rules: { physics, disturbances: { commandLatencyS } } });
      const position: [number, number, number] = [20, 20, 0];
      return Array.from({ length: 30 }, (_, tick) => {
        position[2] = 1 + 0.1 * tick;
        mission.tick({ a: { flight: { position }, gimbal: { mode: 'angle', pitchRad: 0.03 * tick, yawRad: 0 } } });
        return [mission.drones[0].position[2], mission.drones[0].gimbal.pitchRad];
      });
    };
    const [prompt, late] = [track(0), track(0.3)];
    expect(late.slice(3)).toEqual(prompt.slice(0, -3));
    expect(prompt[29][0]).toBeGreaterThan(3);
  });

  test('wind pushes a drone the way that it blows, by drag over the gain of the loop', () => {
    const drift = (windSpeedMps: number) => {
      const rules = { physics, disturbances: { windSpeedMps, windTowardsDeg: 90 } };
      const mission = standardMission({ fleet: [explorer('a', [50, 50, 50])], rules });
      fly(mission, 8, { a: { flight: { velocity: [1, 0, 0] } } });
      return mission.status()[0].odometry.velocity[1];
    };
    expect(drift(10) - drift(0)).toBeCloseTo((0.066 * 10) / 4, 1);
  });

  test('gusts and the direction of the wind follow the seed', () => {
    const hashOf = (disturbances: Partial<Disturbances>, seed: number) => {
      const mission = missionWith(disturbances, seed);
      fly(mission, 2, hover);
      return mission.trajectoryHash;
    };
    for (const disturbances of [{ gustMps: 2 }, { windSpeedMps: 3 }]) {
      expect(hashOf(disturbances, 1)).toBe(hashOf(disturbances, 1));
      expect(hashOf(disturbances, 1)).not.toBe(hashOf(disturbances, 2));
    }
    expect(hashOf({}, 1)).toBe(hashOf(NO_DISTURBANCES, 2));
  });

  test('noise has the size that was asked for, and reaches neither the flight nor the score', () => {
    const [clean, noisy] = [missionWith({}), missionWith({ ...NOISE, odometryNoiseTimeS: 0 })];
    const errors: Record<string, number[]> = { position: [], velocity: [], yaw: [], range: [] };
    fly(noisy, 40, hover, () => {
      clean.tick(hover);
      const [truth, measured] = [clean.percept('a'), noisy.percept('a')];
      errors.position.push(measured.odometry.position[0] - truth.odometry.position[0]);
      errors.velocity.push(measured.odometry.velocity[2] - truth.odometry.velocity[2]);
      errors.yaw.push(((measured.odometry.yawRad - truth.odometry.yawRad) * 180) / Math.PI);
      const ray = truth.scan!.rangesM.findIndex((rangeM) => rangeM > 0 && rangeM < Infinity);
      errors.range.push(measured.scan!.rangesM[ray] - truth.scan!.rangesM[ray]);
      // The scan must not give the true position away.
      expect(distance(measured.scan!.origin, measured.odometry.position)).toBeCloseTo(0.164, 6);
      expect(noisy.status()).toEqual(
        clean.status().map((status) => ({ ...status, keyframeBytes: expect.any(Number) })),
      );
    });
    const shares = Object.values(errors).map((values, i) => deviation(values) / Object.values(NOISE)[i]);
    for (const share of shares) expect(Math.abs(share - 1)).toBeLessThan(0.15);
    expect(noisy.trajectoryHash).toBe(clean.trajectoryHash);
    expect(noisy.scoreboard.q).toBeGreaterThan(0);
  });

  test('a snapshot holds the commands on their way, the gusts and the noise', async () => {
    const disturbances = { ...NOISE, commandLatencyS: 0.25, gustMps: 2 };
    const env = await makeEnv({ scenario: 'crane:tiny', action: 'viewpoint', physics, disturbances });
    env.reset({ seed: 1 });
    const run = () => {
      for (let step = 0; step < 6; step++) env.step(Object.fromEntries(env.agents.map((agent) => [agent, 0])));
      return [env.mission.trajectoryHash, env.mission.percept(env.agents[0]).odometry];
    };
    run();
    const snapshot = env.snapshot();
    const first = run();
    env.restore(snapshot);
    expect(run()).toEqual(first);
  });
});

test("a drone is told the disturbances' sizes, but not where the wind blows", () => {
  const mission = standardMission(twoWalls({ disturbances: { windSpeedMps: 3, windTowardsDeg: 40 } }));
  expect(mission.briefing('a').disturbances).toMatchObject({ windSpeedMps: 3, commandLatencyS: 0 });
  expect(mission.briefing('a').disturbances).not.toHaveProperty('windTowardsDeg');
  expect(standardMission(twoWalls()).briefing('a').disturbances).toBeUndefined();
});

test('a neighbour and a keyframe carry the measurement', () => {
  const fleet = [explorer('a', [0, 0, 5]), explorer('b', [0, 3, 5])];
  const mission = standardMission({ ...twoWalls({ disturbances: { positionNoiseM: 0.5 } }), fleet });
  const scans = [mission.percept('a').scan!];
  while (mission.percept('b').keyframes.length === 0) {
    mission.tick({});
    scans.push(mission.percept('a').scan!);
  }
  expect(mission.percept('b').neighbors[0].odometry).toEqual(mission.percept('a').odometry);
  expect(mission.percept('a').odometry.position).not.toEqual([0, 0, 5]);
  const { origin, points } = mission.percept('b').keyframes[0].clouds[0];
  const scan = scans.find((candidate) => distance(candidate.origin, origin) === 0)!;
  const ray = scan.rangesM.findIndex((rangeM) => rangeM > 0 && rangeM < Infinity);
  expect(
    distance(vectorAt(points, 0), addScaled(origin, vectorAt(scan.directions, ray), scan.rangesM[ray])),
  ).toBeLessThan(1e-4);
});

describe.each(['mbs', 'mixed:tiny'])('the hash of %s', (base) => {
  test('stays with settings at their defaults, and changes with others', async () => {
    const hashOf = async (rules?: object) => (await loadScenario({ version: 1, base, rules })).hash;
    const plain = await hashOf();
    expect(await hashOf({ physics: 'ideal', disturbances: NO_DISTURBANCES })).toBe(plain);
    expect(
      new Set([plain, await hashOf({ physics: 'gazebo' }), await hashOf({ disturbances: { gustMps: 1 } })]).size,
    ).toBe(3);
    const scenario = await loadScenario(base);
    expect(withRules(scenario, { physics: 'ideal' })).toBe(scenario);
    expect(withRules(withRules(scenario, { physics: 'gazebo' }), { physics: 'ideal' }).scene(3)).toEqual(
      scenario.scene(3),
    );
  });
});

test.each([
  [{ physics: 'Gazebo' }, /physics.*gazebo/],
  [{ disturbances: { latencyS: 1 } }, /latencyS/],
  [{ disturbances: { gustMps: -1 } }, /gustMps/],
])('%j is refused', async (options, message) => {
  await expect(makeEnv({ scenario: 'crane:tiny', ...(options as object) })).rejects.toThrow(message);
});
