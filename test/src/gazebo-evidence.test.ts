// The simulator against recordings of one mission in the official stack. The flights are in flight/gazebo.test.ts.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { beforeAll, expect, test } from 'vitest';
import { scanOf } from '../../bridges/ros/fly/scans.js';
import { readFlightLog } from '../../evaluation/flight-log/read.js';
import { scoreFlight } from '../../evaluation/flight-log/score.js';
import { importWorkspace } from '../../scenarios/caric/import.js';
import { compose, eulerAnglesOf, inverseOf, quaternionOf, rotate } from '../../src/core/rotation.js';
import { addScaled, scale, vectorAt } from '../../src/core/vector.js';
import { geometryOf } from '../../src/geometry/geometry.js';
import type { Scene } from '../../src/mission/scene.js';
import { DEFAULT_LIDAR as spec } from '../../src/protocol/defaults.js';
import { tempDir } from '../support/cli.js';
import { heldLidar } from '../support/sensors.js';
import { describeShared, sharedPath } from '../support/shared.js';

const unzip = (name: string) => gunzipSync(readFileSync(sharedPath('vectors', name)));
const linesOf = (name: string) =>
  unzip(name)
    .toString()
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
const sum = (values: number[]) => values.reduce((a, b) => a + b, 0);

describeShared('a mission on mbs in Gazebo', () => {
  let scene: Scene;
  let scans: ReturnType<typeof linesOf>;
  beforeAll(async () => {
    ({ scene } = await importWorkspace(sharedPath('caric-cdc2023'), { scene: 'mbs' }));
    scans = linesOf('real-scans.jsonl.gz');
  });

  test('its flight log scores within 0.1% of the official Q', () => {
    const log = join(tempDir(), 'flight.jsonl');
    writeFileSync(log, unzip('real-mission.jsonl.gz'));
    const official = JSON.parse(readFileSync(sharedPath('vectors', 'real-mission-score.json'), 'utf8'));
    const { q, detected } = scoreFlight(scene, readFlightLog(log)).scoreboard.summary();
    expect(Math.abs(q / official.q - 1)).toBeLessThan(0.001);
    expect(Math.abs(detected / official.detected - 1)).toBeLessThan(0.002);
  });

  test('our scans have as many returns, from the same poses', () => {
    const counts = scans.map(({ t, body, servoPosition, servoOrientation, points }) => {
      const turned = compose(body.orientation, quaternionOf(...scale(body.angularVelocity, t - body.t)));
      const [rollRad] = eulerAnglesOf(compose(inverseOf(turned), servoOrientation));
      const orientation = compose(servoOrientation, quaternionOf(-rollRad, 0, 0));
      const position = addScaled(servoPosition, rotate(orientation, [0, 0, 1]), -0.2);
      // The servo is at its amplitude after 20 ticks.
      const lidar = heldLidar(scene.triangles, 'full', 'gazebo', { servoAmplitudeDeg: (rollRad * 180) / Math.PI });
      const { scan } = lidar({ position, orientation }, 20);
      expect(scan.servoRollRad).toBeCloseTo(rollRad, 9);
      return { ours: scan.rangesM.filter((rangeM) => rangeM > 0 && rangeM < Infinity).length, real: points.length / 3 };
    });
    expect(counts).toHaveLength(46);
    expect(Math.abs(sum(counts.map(({ ours }) => ours)) / sum(counts.map(({ real }) => real)) - 1)).toBeLessThan(0.01);
    // In a sparse scan, one beam that grazes a rotor's rim is several percent.
    for (const { ours, real } of counts) expect(Math.abs(ours - real)).toBeLessThan(Math.max(0.04 * real, 55));
  });

  test('ros fly takes under 1% of the rays that hit the structure for free space', () => {
    const geometry = geometryOf(scene.triangles);
    let [hits, free] = [0, 0];
    for (const { body, servoPosition: position, servoOrientation: orientation, points } of scans) {
      const { origin, directions, rangesM } = scanOf(Float32Array.from(points), {
        spec,
        profile: 'full',
        servo: { position, orientation },
        bodyOrientation: body.orientation,
        drones: [],
      })!;
      rangesM.forEach((rangeM, ray) => {
        const direction = vectorAt(directions, ray);
        const trueM = geometry.firstHit(origin, direction, spec.maxRangeM);
        if (trueM === Infinity || origin[2] + trueM * direction[2] < 0.01) return;
        hits++;
        if (rangeM === Infinity) free++;
      });
    }
    expect(hits).toBeGreaterThan(100_000);
    expect(free / hits).toBeLessThan(0.01);
  });
});
