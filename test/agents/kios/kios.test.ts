import { expect, it } from 'vitest';
import { kiosPolicy } from '../../../agents/kios/policy.js';
import { mappingPasses, operationalVolume, ownTour, waypointsOf } from '../../../agents/kios/waypoints.js';
import { BaselineMap } from '../../../agents/shared/baseline-map.js';
import { enterVoxels, latticeOver } from '../../../agents/shared/lattice.js';
import { runMission } from '../../../envs/make-env.js';
import { ClearanceChecker } from '../../../onboard/control/clearance.js';
import { addScaled, length, type Vec3 } from '../../../src/core/vector.js';
import { explorer } from '../../support/missions.js';
import { briefingOf, chart, towerScene, uprightBox } from '../../support/planners.js';

const [left, right] = [explorer('l', [0, 5, 0]), explorer('r', [0, -5, 0])];
const site = (widthM: number) => [uprightBox([60, 0, 10], [80, widthM, 20])];

it('takes the smallest cuboid around the boxes and the starts', () => {
  expect(operationalVolume(briefingOf([left], site(40)))).toMatchObject({ center: [50, 0, 10], size: [100, 40, 20] });
});

it('gives each explorer the lane on its side, along the longest axis', () => {
  expect(mappingPasses(briefingOf([left, right], site(40)))).toEqual([[[0, 10, 10], [100, 10, 10]], [[0, -10, 10], [100, -10, 10]]]); // prettier-ignore
});

it('sends a lone explorer back on a second lane only if the volume is wide', () => {
  expect(mappingPasses(briefingOf([left], site(40)))).toEqual([[[0, 0, 10], [100, 0, 10]]]); // prettier-ignore
  expect(mappingPasses(briefingOf([left], site(80)))).toEqual([[[0, 20, 10], [100, 20, 10], [100, -20, 10], [0, -20, 10]]]); // prettier-ignore
});

function waypointsAround(solids: Vec3[], boxSize: Vec3, marginM = 0) {
  const box = uprightBox([15, 15, 15], boxSize);
  const briefing = briefingOf([left], [uprightBox([15, 15, 15], [30, 30, 30])]);
  const sharedMap = new BaselineMap(briefing);
  sharedMap.occupied.push(...chart(sharedMap.airspace, solids));
  const lattice = latticeOver(uprightBox([15, 15, 15], [30, 30, 30]), 6, 1);
  enterVoxels(lattice, sharedMap, [box]);
  return waypointsOf(lattice, new ClearanceChecker(sharedMap.airspace), [box], marginM);
}

it('faces an occupied cell in a box from six sides, and leaves those outside the box for later', () => {
  const waypoints = waypointsAround([[15, 15, 15], [3, 3, 27]], [20, 20, 4]); // prettier-ignore
  expect(waypoints.map(({ position, direction }) => addScaled(position, direction, 6))).toEqual(
    Array(6).fill([15, 15, 15]),
  );
  expect(waypoints.map(({ firstRound }) => firstRound)).toEqual([0, 0, 0, 0, 2, 2]);
});

it('counts waypoints within the margin as inside', () => {
  expect(waypointsAround([[15, 15, 15]], [4, 4, 4], 5).map(({ firstRound }) => firstRound)).toEqual(Array(6).fill(0));
});

it('gives drones that solve the mTSP apart tours that fit together', () => {
  const waypoints = waypointsAround([[15, 15, 15]], [30, 30, 30]);
  const drones = ['a', 'b'].map((name) => ({ name, position: [0, 0, 0] as Vec3 }));
  const tours = [ownTour('a', drones, waypoints, 9), ownTour('b', drones.toReversed(), waypoints.toReversed(), 9)];
  expect(tours.map((tour) => tour.length)).toEqual([3, 3]);
  expect(new Set(tours.flat()).size).toBe(6);
});

it('keeps photographers waiting during the pass, and then flies them at their own speed with the gimbal straight', async () => {
  let [setOutAtS, widestRad] = [Infinity, 0];
  const speedsMps: number[] = [];
  await runMission(towerScene({ budgetS: 45 }), kiosPolicy(), {
    profile: 'fast',
    onTick(mission) {
      const { distanceM, odometry, gimbal } = mission.status()[1];
      if (distanceM > 3) setOutAtS = Math.min(setOutAtS, mission.timeS);
      speedsMps.push(length(odometry.velocity));
      widestRad = Math.max(widestRad, Math.abs(gimbal.yawRad));
    },
  });
  expect(setOutAtS).toBeGreaterThan(8);
  expect(speedsMps.sort((a, b) => b - a)[40]).toBeCloseTo(3, 0);
  expect(widestRad).toBe(0);
});
