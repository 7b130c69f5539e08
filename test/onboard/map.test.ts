import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Random } from '../../src/core/random.js';
import { normalize, type Vec3 } from '../../src/core/vector.js';
import { Autopilot } from '../../onboard/autopilot/autopilot.js';
import { FLAT, OPEN, SEEN } from '../../onboard/map/constants.js';
import { cellCenter, cellCount, cellOf, cubeOffsets, gridFor, isInterior } from '../../onboard/core/grid.js';
import { Mapper } from '../../onboard/map/mapper.js';
import { block, explorer, photographer } from '../support/missions.js';
import { runNodes, standardMission } from '../support/onboard.js';
import { blankMap, cellsAlong, loadRays, probe, worldOf } from './probes.js';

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
  const mission = wall();
  const { onboard } = blankMap(mission.briefing('a'));
  const { grid } = onboard;
  const unit = fc.integer({ min: -5, max: 5 });
  const property = fc.property(fc.tuple(unit, unit, unit), (raw) => {
    fc.pre(raw.some((part) => part !== 0));
    const direction = normalize(raw);
    const rays = {
      origin: [0.3, 0.4, 5.2] as Vec3,
      directions: Float32Array.from(direction),
      rangesM: Float32Array.of(Infinity),
    };
    loadRays(onboard, mission.percept('a'), rays);
    const cells = cellsAlong(onboard, rays, 500);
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
  const at = ({ map }: Mapper, point: Vec3) => [map.occupancyAt(point), map.isInspected(point)];
  for (const mapper of Object.values(mappers)) {
    expect(at(mapper, [3.5, 0.5, 5.5])).toEqual(['free', false]);
    expect(at(mapper, [5.5, 1.5, 5.5])).toEqual(['occupied', true]);
    expect(at(mapper, [12, 0, 5])).toEqual(['unknown', false]);
  }
  expect(at(mappers.a, [5.5, -9.5, 5.5])).toEqual(['occupied', false]);
});

test("an autopilot's map knows free cells, from its LiDAR or a teammate's, and none inside or behind a wall", () => {
  const mission = wall();
  const [a, b] = ['a', 'b'].map((name) => new Autopilot(mission.briefing(name), new Random(0)));
  const hover = (pilot: Autopilot) => (percept: Parameters<Autopilot['observe']>[0]) => {
    pilot.observe(percept);
    return { messages: pilot.command().messages };
  };
  runNodes(mission, 8, { a: hover(a), b: hover(b) });
  for (const { map } of [a, b]) {
    const ahead = [-3.5, 1.5, 5.5, 6.5, 7.5, 12].map((x) => map.occupancyAt([x, 0.5, 5.5]));
    expect(ahead).toEqual(['free', 'free', 'occupied', 'unknown', 'unknown', 'unknown']);
  }
  // Only rays show the air right at a surface.
  expect([a, b].map(({ map }) => map.occupancyAt([4.5, 0.5, 5.5]))).toEqual(['free', 'unknown']);
});

test('a set of cells agrees with a plain one, across the ends of its words (seed 6)', () => {
  const briefing = wall().briefing('a');
  const tall = { ...briefing, boxes: [{ ...briefing.boxes[0], size: [10, 10, 100] as Vec3 }] };
  const places = fc.array(fc.tuple(fc.nat(2), fc.nat(1), fc.integer({ min: 4, max: 67 }), fc.boolean()));
  const property = fc.property(places, (added) => {
    const { map, part } = blankMap(tall);
    const { nx, ny } = map.grid;
    const layer = nx * ny;
    const plain = new Set<number>();
    for (const [i, j, k, isCube] of added) {
      probe(part, isCube ? 'probeFreeCube' : 'probeFree', i, j, k);
      for (const offset of cubeOffsets(map.grid, 0, isCube ? 3 : 0)) plain.add(i + nx * j + layer * k + offset);
    }
    const voxels = Array.from({ length: 7 * 6 * 68 }, (_, n) => [n % 7, Math.floor(n / 7) % 6, 4 + Math.floor(n / 42)]);
    const cells = voxels.map(([i, j, k]) => i + nx * j + layer * k);
    const addresses = voxels.map(([i, j, k]) => 32 * (i + nx * j + layer * (k >> 5)) + (k & 31));
    expect(addresses.map((address) => probe(part, 'indexOfAddress', address))).toEqual(cells);
    expect(cells.map((cell) => map.occupancyAt(cellCenter(map.grid, cell)) === 'free')).toEqual(
      cells.map((cell) => plain.has(cell)),
    );
    expect(voxels.map((voxel) => probe(part, 'probeFreeRun', ...voxel, 3))).toEqual(
      cells.map((cell) => +plain.has(cell) + 2 * +plain.has(cell + layer) + 4 * +plain.has(cell + 2 * layer)),
    );
  });
  fc.assert(property, { seed: 6, numRuns: 20 });
});

test('carving marks only cells that rays cross, and nearly all that they cross in a turn of the servo', () => {
  const mission = wall();
  const { onboard, map, part } = blankMap(mission.briefing('a'));
  const crossed = new Set<number>();
  runNodes(mission, 4, {
    a(percept) {
      onboard.port.load(percept);
      if (percept.scan) for (const cell of cellsAlong(onboard, percept.scan, 20)) crossed.add(cell);
      probe(onboard, 'probeCarve', part.address, 20);
      return {};
    },
  });
  const carved = Array.from({ length: cellCount(map.grid) }, (_, cell) => cell).filter(
    (cell) => probe(part, 'voxelAt', ...cellCenter(map.grid, cell)) !== 0,
  );
  expect(carved.filter((cell) => !crossed.has(cell))).toEqual([]);
  expect(carved.length / crossed.size).toBeGreaterThan(0.97);
});

test('a node is open once it and its 26 neighbours are seen, in any order (seed 3)', () => {
  const { airspace } = worldOf(wall().briefing('a'));
  const { grid } = airspace;
  const random = new Random(3);
  const first = cellOf(grid, [-4, -4, 1]);
  const cube = Array.from(cubeOffsets(grid, 0, 6), (offset) => first + offset);
  for (let i = 0; i < 1200; i++) probe(airspace, 'markSeen', cube[Math.floor(random.next() * cube.length)]);
  const around = [...cubeOffsets(grid, -1, 1)];
  const open = cube.filter(
    (node) => isInterior(grid, node, 1) && around.every((step) => airspace.flagsOf(node + step) & SEEN),
  );
  expect(open.length).toBeGreaterThan(10);
  expect(cube.filter((node) => airspace.flagsOf(node) & OPEN)).toEqual(open);
});

test('clearance is the exact distance to occupied voxels, and "not close" means 1.5 cells (seed 2)', () => {
  const { airspace } = worldOf(wall().briefing('a'));
  probe(airspace, 'markOccupied', 0.5, 0.5, 5.5);
  const random = new Random(2);
  for (let i = 0; i < 500; i++) {
    const point: Vec3 = [random.uniform(-3, 4), random.uniform(-3, 4), random.uniform(2, 9)];
    const exact = Math.hypot(...point.map((value, axis) => Math.max(0, Math.abs(value - [0.5, 0.5, 5.5][axis]) - 0.5)));
    expect(airspace.clearanceM(point)).toBeCloseTo(Math.min(1, exact), 4);
    if (!airspace.isClose(...point)) expect(exact).toBeGreaterThanOrEqual(1.5);
  }
});

test("a survey finds a wall's patches and normals, and keeps its shadow closed", () => {
  const mission = wall();
  const onboard = worldOf(mission.briefing('a'));
  runNodes(mission, 8, { a: (percept) => (onboard.update(percept), {}) });
  const { targets, airspace } = onboard;
  const flat = Array.from({ length: targets.count }, (_, id) => targets.at(id)).filter(({ kind }) => kind === FLAT);
  expect(flat.length).toBeGreaterThan(100);
  for (const { position, normal } of flat) {
    expect(position[0]).toBeCloseTo(5.5, 2);
    expect(normal[0]).toBeLessThan(-0.98);
  }
  expect(airspace.flagsAt(-4, 0, 5) & OPEN).toBe(OPEN);
  expect(airspace.flagsAt(13, 0, 5)).toBe(0);
});
