import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { BaselineMap } from '../../../agents/shared/baseline-map.js';
import { clusterCells } from '../../../agents/star/viewpoints.js';
import { frontierAmong, nodesIn } from '../../../agents/shared/frontiers.js';
import { formTeams } from '../../../agents/shared/teams.js';
import { greedyMtsp, solveAtsp } from '../../../agents/shared/tours.js';
import { distance, type Vec3 } from '../../../src/core/vector.js';
import { Mission } from '../../../src/mission/mission.js';
import { cellCenter, cellCount, cellOf } from '../../../onboard/core/grid.js';
import { DEFAULT_RADIO } from '../../../src/protocol/defaults.js';
import { explorer, photographer } from '../../support/missions.js';
import { briefingOf, chart, towerScene, uprightBox } from '../../support/planners.js';

describe('tours', () => {
  const onLine = (xs: number[]) => xs.map((from) => xs.map((to) => Math.abs(from - to)));

  it('visits every stop once', () => {
    const matrices = fc.integer({ min: 1, max: 9 }).chain((n) => {
      const length = { minLength: n, maxLength: n };
      return fc.array(fc.array(fc.nat(50), length), length);
    });
    const property = fc.property(matrices, (costs) => {
      expect([0, ...solveAtsp(costs)].sort()).toEqual(costs.map((_, stop) => stop));
    });
    fc.assert(property, { seed: 1 });
  });

  it('mends the long way back that the nearest neighbour leaves', () => {
    expect(solveAtsp(onLine([0, 1, 3, 9, -2]))).toEqual([4, 1, 2, 3]);
  });

  it('heeds one-way costs and the price of the exit', () => {
    expect(solveAtsp([[0, 1, 2], [0, 0, 9], [0, 1, 0]])).toEqual([2, 1]); // prettier-ignore
    expect(solveAtsp(onLine([0, 1, -2]), [0, 10, 0])).toEqual([1, 2]);
    expect(solveAtsp(onLine([0, 1, -2]), [0, 0, 10])).toEqual([2, 1]);
  });

  it('shares all stops among salesmen, with none twice', () => {
    const tour = (own: number, horizon = 9) =>
      greedyMtsp([0, 10], [1, 2, 3, 7, 8, 9], (a, b) => Math.abs(a - b), { own, horizon });
    expect([tour(0), tour(1), tour(1, 2)]).toEqual([[1, 2, 3], [9, 8, 7], [9, 8]]); // prettier-ignore
  });
});

describe('clusters', () => {
  const grid = { origin: [0, 0, 0] as Vec3, cellM: 1, nx: 40, ny: 40, nz: 8 };

  it('keeps apart cells that do not touch, and cuts a slanting bar across its length', () => {
    const bar = Array.from({ length: 16 }, (_, i) => cellOf(grid, [2 + i, 2 + i, 3]));
    const lone = cellOf(grid, [2, 30, 3]);
    const clusters = clusterCells(grid, [...bar, lone], 6).map(({ cells }) => cells.toSorted((a, b) => a - b));
    expect(clusters.sort((a, b) => a[0] - b[0])).toEqual([bar.slice(0, 8), bar.slice(8), [lone]]);
  });

  it('loses no cell, and leaves none beyond the radius', () => {
    const coordinate = fc.integer({ min: 1, max: 6 });
    const cell = fc.tuple(coordinate, coordinate, coordinate).map((place) => cellOf(grid, place));
    const property = fc.property(fc.uniqueArray(cell, { maxLength: 150, size: 'max' }), (cells) => {
      const clusters = clusterCells(grid, cells, 2);
      expect(clusters.flatMap((cluster) => cluster.cells).sort()).toEqual(cells.toSorted());
      const reaches = clusters.flatMap((each) => each.cells.map((c) => distance(cellCenter(grid, c), each.center)));
      expect(Math.max(...reaches)).toBeLessThanOrEqual(2 + 1e-9);
    });
    fc.assert(property, { seed: 2, numRuns: 30 });
  });
});

it('finds the frontier where known space ends, inside the box only', () => {
  const box = uprightBox([0, 0, 6], [20, 8, 8]);
  const { airspace } = new BaselineMap(briefingOf([explorer('e', [0, 0, 0.1])], [box]));
  chart(airspace, [], ([x]) => x < 0);
  const frontier = frontierAmong(airspace, nodesIn(airspace, box)).map((node) => cellCenter(airspace.grid, node));
  expect(new Set(frontier.map(([x]) => x))).toEqual(new Set([1]));
  expect(Math.max(...frontier.map(([, y]) => Math.abs(y)))).toBe(5);
});

it('forms teams by distance, up to a cap', () => {
  const fleet = [explorer('a', [0, 0, 0]), explorer('b', [20, 0, 0])];
  fleet.push(...[3, 1, 2].map((x) => photographer(`p${x}`, [x, 0, 0])));
  expect(formTeams(fleet)).toEqual([[0, 3, 4, 2], [1]]); // prettier-ignore
  expect(formTeams(fleet, 2)).toEqual([[0, 3, 4], [1, 2]]); // prettier-ignore
});

it("brings an explorer's map and notes to a photographer over a lossy radio", () => {
  const fleet = [explorer('e', [-14, 0, 3]), photographer('p', [-14, 3, 3])];
  const rules = { radio: { ...DEFAULT_RADIO, lossProbability: 0.4 } };
  const mission = new Mission(towerScene({ fleet, rules }), { seed: 0, profile: 'fast' });
  const [mapper, receiver] = fleet.map(({ name }) => new BaselineMap(mission.briefing(name)));
  const heard: number[] = [];
  mapper.sendNote(7);
  for (let tick = 0; tick < 200; tick++) {
    const [e, p] = fleet.map(({ name }) => mission.percept(name));
    mapper.update(tick < 40 ? e : { ...e, scan: null });
    for (const { values } of receiver.update(p)) heard.push(...values);
    mission.tick({ e: { messages: mapper.outgoing(e) }, p: { messages: receiver.outgoing(p) } });
  }
  expect(mapper.occupied.length).toBeGreaterThan(20);
  expect(receiver.occupied.toSorted()).toEqual(mapper.occupied.toSorted());
  const nodes = [...Array(cellCount(mapper.airspace.grid)).keys()];
  expect(nodes.filter((node) => receiver.airspace.flagsOf(node) !== mapper.airspace.flagsOf(node))).toEqual([]);
  expect(heard).toEqual([7]);
});
