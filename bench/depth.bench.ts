// The cost of a depth image, from the poses that `reactive` flies through on team-v2.
import { reactivePolicy } from '../agents/reactive/policy.js';
import { runMission } from '../envs/index.js';
import { geometryOf } from '../src/geometry/geometry.js';
import { cameraPose } from '../src/scoring/capture.js';
import { depthImage } from '../src/sensors/depth-camera.js';
import type { DepthCameraSpec } from '../src/protocol/depth.js';
import { typicalCpuSeconds } from './support/timing.js';

const SIZES = [
  [32, 24],
  [64, 48],
  [128, 96],
];

export async function run(): Promise<void> {
  const shots: ((spec: DepthCameraSpec) => unknown)[] = [];
  for (let seed = 0; seed < 5; seed++) {
    await runMission('mixed:small', reactivePolicy({ task: 'team-v2' }), {
      seed,
      profile: 'fast',
      onTick(mission) {
        if (mission.timeS % 10 !== 0) return;
        mission.status().forEach(({ odometry, gimbal }, i) => {
          const { camera } = mission.fleet[i];
          const pose = cameraPose(odometry, gimbal, camera.mountM);
          shots.push((spec) => depthImage(geometryOf(mission.scene.triangles), pose, camera, spec));
        });
      },
    });
  }
  console.table(
    SIZES.map(([width, height]) => {
      const seconds = typicalCpuSeconds(() =>
        shots.forEach((shot) => shot({ width, height, rangeM: 30, intervalS: 0.5 })),
      );
      return { image: `${width} × ${height}`, 'CPU ms': Number(((1e3 * seconds) / shots.length).toPrecision(2)) };
    }),
  );
}
