import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { BaselineMap } from '../../../agents/shared/baseline-map.js';
import { starPolicy } from '../../../agents/star/policy.js';
import { starOrders, tourBoxes, groupByVisibility, twoLevelTour } from '../../../agents/star/routing.js';
import { DEFAULT_STAR } from '../../../agents/star/settings.js';
import { durationS, fitSpline, splineAt } from '../../../agents/star/spline.js';
import {
  ClusterViewpointCache,
  viewpointFor,
  type CellCluster,
  type ClusterViewpoint,
} from '../../../agents/star/viewpoints.js';
import { runMission } from '../../../envs/make-env.js';
import { ClearanceChecker } from '../../../onboard/control/clearance.js';
import { distance, length, type Vec3 } from '../../../src/core/vector.js';
import { explorer, photographer } from '../../support/missions.js';
import { briefingOf, chart, towerScene, uprightBox, wallVoxels } from '../../support/planners.js';
import { JITTER } from '../seeds.js';

const LIMITS = { speedMps: 1.7, accelerationMps2: 0.8, yawRateRadPerS: 1 };

describe('the assignment', () => {
  const cube = (x: number, edgeM: number) => uprightBox([x, 0, 10], [edgeM, edgeM, edgeM]);

  it('caps teams, and lets them share a single box', () => {
    const fleet = [
      explorer('a', [0, 0, 0]),
      explorer('b', [20, 0, 0]),
      ...[1, 2, 3].map((x) => photographer(`p${x}`, [x, 0, 0])),
    ];
    const regions = [cube(0, 10)];
    expect(starOrders(briefingOf(fleet, regions), 100)).toEqual([{ members: [0, 2, 3], regions }, { members: [1, 4], regions }]); // prettier-ignore
  });

  it('weighs volume against distance, and orders each tour', () => {
    const boxes = [cube(30, 5), cube(10, 40), cube(20, 5)];
    const tours = (cubicMPerM: number) =>
      tourBoxes([[0, 0, 10], [-50, 0, 10]], boxes, cubicMPerM).map((tour) => tour.map(({ center }) => center[0])); // prettier-ignore
    expect(tours(100)).toEqual([[10], [20, 30]]); // prettier-ignore
    expect(tours(1e6)[0]).toEqual([10, 20, 30]);
  });
});

describe('by a wall that is known from one side', () => {
  const spec = photographer('p', [-10, 0, 0.1]);
  const briefing = briefingOf([spec], [uprightBox([0, 0, 6], [30, 60, 12])]);
  const { airspace } = new BaselineMap(briefing);
  const { map } = airspace;
  const wall = chart(airspace, wallVoxels(0, 12, 10), ([x]) => x < 0);
  const viewpointOf = (cluster: CellCluster) =>
    viewpointFor(cluster, map.grid, new ClearanceChecker(airspace), spec, DEFAULT_STAR);
  const at = (x: number, y: number): ClusterViewpoint => ({ position: [x, y, 5], direction: [1, 0, 0], cells: [] });

  it('covers the wall from the known side, 6 to 9 m from each cluster', () => {
    const viewpoints = new ClusterViewpointCache(map.grid, 5).update(wall, 0, (cluster) => {
      const viewpoint = viewpointOf(cluster)!;
      expect(Math.abs(distance(viewpoint.position, cluster.center) - 7.5)).toBeLessThan(1.501);
      expect(viewpoint.position[0]).toBeLessThan(-1.5);
      return viewpoint;
    });
    expect(viewpoints.flatMap(({ cells }) => cells).sort()).toEqual(wall.toSorted());
  });

  it('samples again only where the surface has changed', () => {
    const clusters = new ClusterViewpointCache(map.grid, 5);
    const before = clusters.update(wall, 0, viewpointOf);
    const after = clusters.update(wall.slice(0, -60), 1, viewpointOf);
    const kept = after.filter((viewpoint) => before.includes(viewpoint)).length;
    expect(kept).toBeGreaterThan(0);
    expect(kept).toBeLessThan(after.length);
  });

  it('groups viewpoints that are near and in sight of each other', () => {
    const [a, b, behind, far] = [at(-3, 0), at(-3, 4), at(3, 0), at(-3, 20)];
    expect(groupByVisibility(map, [a, b, behind, far], 12)).toEqual([[a, b], [behind], [far]]); // prettier-ignore
  });

  it('tours the first group so as to end towards the second', () => {
    const [north, south, next] = [at(-6, 2), at(-6, -3), at(-6, 25)];
    const odometry = { position: [-6, 0, 5], velocity: [0, 0, 0], yawRad: 0 } as const;
    expect(twoLevelTour(map, odometry, [north, south, next], LIMITS, 12)).toEqual([south, north]);
  });
});

it("flies any path as a spline that starts with the drone's motion, keeps its limits and rests at the end", () => {
  const vector = (size: number) => fc.tuple(...[0, 1, 2].map(() => fc.integer({ min: -100, max: 100 }).map((n) => (n * size) / 100))) as fc.Arbitrary<Vec3>; // prettier-ignore
  const property = fc.property(vector(0.9), fc.array(vector(10), { minLength: 1, maxLength: 4 }), (velocity, path) => {
    const spline = fitSpline([0, 0, 0], velocity, path, LIMITS);
    const samples = Array.from({ length: 10 * durationS(spline) + 2 }, (_, i) => splineAt(spline, i / 10));
    expect(length(samples[0].position) + distance(samples[0].velocity, velocity)).toBeLessThan(1e-9);
    expect(Math.max(...samples.map((sample) => length(sample.velocity)))).toBeLessThan(1.7001);
    expect(
      Math.max(...samples.slice(1).map((sample, i) => distance(sample.velocity, samples[i].velocity))),
    ).toBeLessThan(0.08001);
    expect(
      Math.max(...samples.slice(1).map((sample, i) => distance(sample.position, samples[i].position))),
    ).toBeLessThan(0.17001);
    expect(distance(samples.at(-1)!.position, path.at(-1)!)).toBeLessThan(0.2);
    expect(length(samples.at(-1)!.velocity)).toBeLessThan(1e-9);
  });
  fc.assert(property, { seed: 3, numRuns: 40 });
});

it('blurs its images when it is set to spin', async () => {
  const blurWith = async (spinDegPerS: number) => {
    const scene = towerScene({ budgetS: 30, rules: JITTER });
    const mission = await runMission(scene, starPolicy({ spinDegPerS }), { profile: 'fast' });
    return mission.scoreboard.summary().meanBlurQuality;
  };
  expect(await blurWith(60)).toBeLessThan((await blurWith(0)) - 0.15);
});
