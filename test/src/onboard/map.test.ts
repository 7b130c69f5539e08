import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Random } from '../../../src/core/random.js';
import { normalize, type Vec3 } from '../../../src/core/vector.js';
import { FLAT, NORMAL, KIND, STRIDE, X } from '../../../src/onboard/inspection/targets.js';
import { Airspace, OPEN } from '../../../src/onboard/map/airspace.js';
import { cellCenter, cellCount, cellOf, gridFor } from '../../../src/onboard/map/grid.js';
import { Mapper } from '../../../src/onboard/map/mapper.js';
import { cellsAlong } from '../../../src/onboard/map/rays.js';
import { FREE, INSPECTED, OCCUPIED } from '../../../src/onboard/map/voxel-map.js';
import { Onboard } from '../../../src/onboard/onboard.js';
import { block, explorer, photographer } from '../../support/missions.js';
import { runNodes, standardMission } from '../../support/onboard.js';

const wall = () =>
  standardMission({
    fleet: [explorer('a', [0, 0, 5]), photographer('b', [0, 4, 5])],
    triangles: block([5.5, -15, 0], [9, 15, 18]),
  });

test('the grid of a huge volume stays within its cell budget', () => {
  const briefing = wall().briefing('a');
  const grid = gridFor({ ...briefing, boxes: [{ ...briefing.boxes[0], size: [900, 900, 400] }] });
  expect(gridFor(briefing).cellM).toBe(1);
  expect(cellCount(grid)).toBeLessThan(12e6);
  expect(cellOf(grid, [449, -449, 209])).toBeGreaterThan(0);
});

test('the cells along a ray stay in the grid and on the ray (seed 4)', () => {
  const grid = gridFor(wall().briefing('a'));
  const unit = fc.integer({ min: -5, max: 5 });
  const property = fc.property(fc.tuple(unit, unit, unit), (raw) => {
    fc.pre(raw.some((part) => part !== 0));
    const direction = normalize(raw);
    const rays = {
      origin: [0.3, 0.4, 5.2] as Vec3,
      directions: Float32Array.from(direction),
      rangesM: Float32Array.of(Infinity),
    };
    const cells = [...cellsAlong(grid, rays, 500)];
    expect(cells.length).toBeGreaterThan(8);
    cells.forEach((cell, step) => {
      cellCenter(grid, cell).forEach((value, axis) => {
        expect(Math.abs(value - rays.origin[axis] - step * direction[axis])).toBeLessThan(0.51);
      });
    });
  });
  fc.assert(property, { seed: 4, numRuns: 40 });
});

test("a mapper holds what its LiDAR, a teammate's keyframes and its camera showed, and nothing behind a wall", () => {
  const mission = wall();
  const mappers = { a: new Mapper(mission.briefing('a')), b: new Mapper(mission.briefing('b')) };
  const program = (mapper: Mapper) => (percept: Parameters<Mapper['update']>[0]) => {
    mapper.update(percept);
    return { flight: { yawRad: percept.timeS < 4 ? percept.timeS / 4 : 0 } };
  };
  runNodes(mission, 9, { a: program(mappers.a), b: program(mappers.b) });
  const at = ({ map }: Mapper, point: Vec3) => map.cells[cellOf(map.grid, point)];
  for (const mapper of Object.values(mappers)) {
    expect(at(mapper, [3.5, 0.5, 5.5]) & (FREE | OCCUPIED)).toBe(FREE);
    expect(at(mapper, [5.5, 1.5, 5.5]) & (OCCUPIED | INSPECTED)).toBe(OCCUPIED | INSPECTED);
    expect(at(mapper, [12, 0, 5])).toBe(0);
  }
  expect(at(mappers.a, [5.5, -9.5, 5.5]) & (OCCUPIED | INSPECTED)).toBe(OCCUPIED);
});

test('clearance is the exact distance to occupied voxels, and "not close" means 1.5 cells (seed 2)', () => {
  const airspace = new Airspace(wall().briefing('a'));
  airspace.markOccupied(cellOf(airspace.map.grid, [0.5, 0.5, 5.5]));
  const random = new Random(2);
  for (let i = 0; i < 500; i++) {
    const point: Vec3 = [random.uniform(-3, 4), random.uniform(-3, 4), random.uniform(2, 9)];
    const exact = Math.hypot(...point.map((value, axis) => Math.max(0, Math.abs(value - [0.5, 0.5, 5.5][axis]) - 0.5)));
    expect(airspace.clearanceM(point)).toBeCloseTo(Math.min(1, exact), 9);
    if (!airspace.isClose(...point)) expect(exact).toBeGreaterThanOrEqual(1.5);
  }
});

test("a survey finds a wall's patches and normals, and keeps its shadow closed", () => {
  const mission = wall();
  const onboard = new Onboard(mission.briefing('a'));
  runNodes(mission, 8, { a: (percept) => (onboard.update(percept), {}) });
  const { targets, airspace } = onboard;
  const flat = targets.keys.map((_, id) => id).filter((id) => targets.rows[id * STRIDE + KIND] === FLAT);
  expect(flat.length).toBeGreaterThan(100);
  for (const id of flat) {
    expect(targets.vector(id, X)[0]).toBeCloseTo(5.5, 3);
    expect(targets.vector(id, NORMAL)[0]).toBeLessThan(-0.98);
  }
  expect(airspace.flagsAt(-4, 0, 5) & OPEN).toBe(OPEN);
  expect(airspace.flagsAt(13, 0, 5)).toBe(0);
});
