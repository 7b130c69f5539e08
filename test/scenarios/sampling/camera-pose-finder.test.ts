import { expect, test } from 'vitest';
import { generatedScenario } from '../../../scenarios/generate/built-in.js';
import { FAMILY_NAMES } from '../../../scenarios/generate/options.js';
import { reachableSpaceOf } from '../../../scenarios/sampling/reachable-space.js';
import { CameraPoseFinder } from '../../../scenarios/sampling/camera-pose-finder.js';
import { clamp, radians } from '../../../src/core/scalar.js';
import { subtract, vectorAt, ZERO } from '../../../src/core/vector.js';
import { geometryOf } from '../../../src/geometry/geometry.js';
import { scoreCapture } from '../../../src/scoring/capture.js';

test.each(FAMILY_NAMES)(
  'on a %s, the real scorer confirms a view of every point, from where a drone fits',
  (family) => {
    const scene = generatedScenario({ family, size: 'tiny', points: 300 }).scene(2);
    const [drone] = scene.fleet;
    const sight = new CameraPoseFinder(scene.triangles, reachableSpaceOf(scene.triangles), drone, 48);
    let confirmed = 0;
    for (let i = 0; i < 300; i++) {
      const point = vectorAt(scene.points.positions, i);
      const view = sight.bestView(point, vectorAt(scene.points.normals, i));
      if (!view) continue;
      const [x, y, z] = subtract(point, view.camera);
      const yaw = Math.atan2(y, x);
      const wantedRad = Math.atan2(-z, Math.hypot(x, y));
      const pitchRad = clamp(wantedRad, radians(-80), radians(80));
      const position = subtract(view.camera, [0.2 * Math.cos(yaw), 0.2 * Math.sin(yaw), -0.3]);
      const orientation = [0, 0, Math.sin(yaw / 2), Math.cos(yaw / 2)] as const;
      const sightings = scoreCapture(
        scene,
        drone,
        { position, orientation, velocity: ZERO, angularVelocity: ZERO },
        { pitchRad, yawRad: 0, pitchRateRadPerS: 0, yawRateRadPerS: 0 },
      );
      const score = sightings.find((sighting) => sighting.point === i)?.score ?? 0;
      // The finder's camera points straight at the point. At the gimbal's stop it is up to 10° off, which costs a little.
      const offAxisLoss = 1 - Math.cos(wantedRad - pitchRad) ** 2;
      expect(Math.abs(score - view.score)).toBeLessThan(0.005 + offAxisLoss);
      expect(geometryOf(scene.triangles).distanceToSurface(position, drone.flight.radiusM)).toBe(Infinity);
      confirmed++;
    }
    expect(confirmed).toBeGreaterThanOrEqual(298);
  },
);
