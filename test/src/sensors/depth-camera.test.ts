import { Euler, PerspectiveCamera, Quaternion, Vector3 } from 'three';
import { expect, test } from 'vitest';
import { actorPolicy, makeEnv, runMission, type Mission, type Percept, type Vec3 } from '../../../envs/index.js';
import { radians } from '../../../src/core/scalar.js';
import { Reference } from '../geometry/reference.js';

const [WIDTH, HEIGHT, RANGE_M] = [64, 48, 40];
const DEPTH = { type: 'depth', width: WIDTH, height: HEIGHT, rangeM: RANGE_M } as const;

/** The image of a three.js camera that is put where the drone's is, cast by three-mesh-bvh. */
function referenceImage(mission: Mission, drone: number, reference: Reference): number[] {
  const { odometry, gimbal } = mission.status()[drone];
  const { mountM, horizontalFovDeg, verticalFovDeg } = mission.fleet[drone].camera;
  const aspect = Math.tan(radians(horizontalFovDeg) / 2) / Math.tan(radians(verticalFovDeg) / 2);
  const camera = new PerspectiveCamera(verticalFovDeg, aspect);
  const { position } = camera;
  position
    .set(...mountM)
    .applyQuaternion(new Quaternion(...odometry.orientation))
    .add(new Vector3(...odometry.position));
  const axis = new Vector3(1, 0, 0).applyEuler(new Euler(0, gimbal.pitchRad, odometry.yawRad + gimbal.yawRad, 'ZYX'));
  camera.up.set(0, 0, 1);
  camera.lookAt(position.clone().add(axis));
  camera.updateMatrixWorld();
  return Array.from({ length: WIDTH * HEIGHT }, (_, pixel) => {
    const [x, y] = [((pixel % WIDTH) + 0.5) / WIDTH, (Math.floor(pixel / WIDTH) + 0.5) / HEIGHT];
    const ray = new Vector3(2 * x - 1, 1 - 2 * y, 0.5).unproject(camera).sub(position).normalize();
    const hitM = reference.firstHit(position.toArray() as Vec3, ray.toArray() as Vec3, Infinity);
    return Math.min(RANGE_M, hitM * ray.dot(axis));
  });
}

test('a 64 × 48 image agrees with three-mesh-bvh within 1 mm, in flight', async () => {
  const env = await makeEnv({ task: 'team-v2', observation: [DEPTH] });
  env.reset({ seed: 1_000_003 });
  const reference = new Reference(env.mission.scene.triangles);
  const ground = new Reference(new Float32Array(9));
  let [worstM, onStructure] = [0, 0];
  for (let step = 1; step <= 40; step++) {
    const { observations } = env.step(
      Object.fromEntries(env.agents.map((name) => [name, env.actionSpace(name).sample()])),
    );
    if (step % 10 !== 0) continue;
    env.possibleAgents.forEach((name, drone) => {
      const [expected, bare] = [reference, ground].map((scene) => referenceImage(env.mission, drone, scene));
      observations[name].depth.forEach(
        (share, i) => (worstM = Math.max(worstM, Math.abs(RANGE_M * share - expected[i]))),
      );
      onStructure += expected.filter((depthM, i) => depthM < bare[i] - 0.1).length;
    });
  }
  expect(onStructure).toBeGreaterThan(1000);
  expect(worstM).toBeLessThan(1e-3);
});

test('an actor gets the images of the environment, and a snapshot keeps them', async () => {
  const options = {
    scenario: 'mixed:tiny:budgetS=2',
    profile: 'fast',
    action: 'guided',
    observation: [DEPTH],
  } as const;
  const action = [0.3, 0, 0.5, 1, 0.2, -0.3];
  const seen: Float32Array[] = [];
  const actor = actorPolicy('eyes', options, ({ self, fleet }) => ({ depth }) => {
    if (self === fleet[0].name) seen.push(depth);
    return action;
  });
  await runMission(options.scenario, actor, { seed: 2, profile: 'fast' });
  const env = await makeEnv(options);
  const [first] = env.possibleAgents;
  env.reset({ seed: 2 });
  const step = (): Float32Array =>
    env.step(Object.fromEntries(env.agents.map((name) => [name, action]))).observations[first].depth;
  expect(step()).toEqual(seen[1]);
  expect(env.restore(env.snapshot())[first].depth).toEqual(seen[1]);
  expect(step()).toEqual(seen[2]);
  expect(seen[2]).not.toEqual(seen[1]);
});

test('a policy has no image unless it asks for a camera, and then one at each interval', async () => {
  const percepts: Percept[] = [];
  const policy = {
    name: 'looks',
    drone: () => ({ act: (percept: Percept) => (percepts.push(percept), { flight: { velocity: [0, 0, 1] as Vec3 } }) }),
  };
  const scenario = 'mixed:tiny:explorers=1:photographers=0:budgetS=1';
  await runMission(scenario, policy, { profile: 'fast' });
  expect(percepts.splice(0).some((percept) => 'depthsM' in percept)).toBe(false);
  const depthCamera = { width: 5, height: 3, rangeM: 10, intervalS: 0.3 };
  await runMission(scenario, { ...policy, depthCamera }, { profile: 'fast' });
  expect(percepts.slice(0, 4).map(({ depthsM }) => depthsM?.length)).toEqual([15, undefined, undefined, 15]);
  const tooWide = { ...policy, depthCamera: { ...depthCamera, width: 1e6 } };
  await expect(runMission(scenario, tooWide)).rejects.toThrow(/depthCamera: width must be a whole number from 1/);
});
