// Each fast path of the map against a plain version.
import { expect, test } from 'vitest';
import { FREE, INSPECTED, OCCUPIED, UNKNOWN } from '../../onboard/map/cell-words.js';
import { cellCenter, cellCoordinates, cellCount } from '../../onboard/core/grid.js';
import { Random } from '../../src/core/random.js';
import { normalize, type Vec3 } from '../../src/core/vector.js';
import { block, explorer } from '../support/missions.js';
import { standardMission } from '../support/onboard.js';
import { blankMap, cellsAlong, loadRays, probe, probeWith } from './probes.js';

const mission = standardMission({ fleet: [explorer('a', [0, 0, 45])], triangles: block([5, -9, 0], [9, 9, 18]) });
const briefing = mission.briefing('a');
const range = (count: number) => [...Array(count).keys()];
const cube = (side: number) =>
  range(side ** 3).map((n): Vec3 => [n % side, Math.floor(n / side) % side, Math.floor(n / side ** 2)]);

function scatter({ map, part }: ReturnType<typeof blankMap>, random: Random, count: number): Vec3[] {
  const { nx, ny, nz } = map.grid;
  const anywhere = (): Vec3 => [random.int(nx), random.int(ny), random.int(nz)];
  return range(count).map(() => {
    const voxel = anywhere();
    probe(part, 'probeFree', ...anywhere());
    probe(part, 'probeSurface', ...voxel, Number(random.next() < 0.3));
    return voxel;
  });
}

test.each([0, 1, 2, 3, 4, 5])('a crop of level %d is the plain pooling of its voxels (seed 1)', (level) => {
  const random = new Random(1);
  const blank = blankMap(briefing);
  const { grid } = blank.map;
  const { arena } = blank.part;
  const side = 2 ** level;
  // Half of the voxels come before the level is made, and half after.
  scatter(blank, random, Math.ceil(4000 / side ** 3));
  const pyramid = { arena, address: probe(blank.part, 'probePyramid', level) };
  scatter(blank, random, Math.ceil(4000 / side ** 3));

  const [occupied, free, inspected] = (['occupied', 'free', 'inspected'] as const).map((set) => blank.map.words(set));
  const has = (words: Int32Array, [i, j, k]: Vec3) => ((words[i + grid.nx * (j + grid.ny * (k >> 5))] >> k) & 1) === 1;
  const [{ center, size: boxSize }] = briefing.boxes;
  const reachesBox = (voxel: Vec3) =>
    voxel.every((at, axis) => Math.abs(grid.origin[axis] + at + 0.5 - center[axis]) <= boxSize[axis] / 2 + 0.5);
  const plain = (place: Vec3): number => {
    if (place[2] < 0) return INSPECTED;
    const first = place.map((value, axis) => side * Math.floor((value - grid.origin[axis]) / (side * grid.cellM)));
    const inside = ([i, j, k]: readonly number[]) =>
      Math.min(i, j, k) >= 0 && i < grid.nx && j < grid.ny && k < grid.nz;
    if (!inside(first)) return UNKNOWN;
    const voxels = cube(side)
      .map(([i, j, k]): Vec3 => [first[0] + i, first[1] + j, first[2] + k])
      .filter(inside);
    const surfaces = voxels.filter((voxel) => has(occupied, voxel));
    const pending = surfaces.filter((voxel) => !has(inspected, voxel) && reachesBox(voxel));
    if (surfaces.length > 0) return 2 * pending.length > surfaces.length ? OCCUPIED : INSPECTED;
    const middle = [grid.nx, grid.ny].map((count, axis) => Math.min(count - 1, first[axis] + (side >> 1)));
    const central = (voxel: Vec3) => [0, 1].every((axis) => [0, 1].includes(middle[axis] - voxel[axis]));
    return voxels.some((voxel) => central(voxel) && has(free, voxel)) ? FREE : UNKNOWN;
  };
  const size = [7, 5, Math.ceil(80 / side)] as const;
  const states = new Set<number>();
  for (let trial = 0; trial < 6; trial++) {
    const position: Vec3 = [random.uniform(-20, 20), random.uniform(-20, 20), random.uniform(20, 40)];
    const yawRad = random.uniform(-3, 3);
    const [cos, sin] = [Math.cos(yawRad), Math.sin(yawRad)];
    const expected = range(size[0] * size[1] * size[2]).map((cell) => {
      const steps = [cell % 7, Math.floor(cell / 7) % 5, Math.floor(cell / 35)];
      const [ahead, left, up] = steps.map((step, axis) => (step - (size[axis] - 1) / 2) * side);
      return plain([position[0] + cos * ahead - sin * left, position[1] + sin * ahead + cos * left, position[2] + up]);
    });
    const crop = { forwards: size[0], lefts: size[1], ups: size[2], position, yawRad, cellM: side };
    const start = probeWith(pyramid, 'probeCrop', crop, expected.length) / 4;
    expect([...arena.i32.subarray(start, start + expected.length)]).toEqual(expected);
    for (const state of expected) states.add(state);
  }
  expect(states.size).toBeGreaterThanOrEqual(3);
});

test('a box with an occupied voxel is never said to have none, and most empty ones are (seed 2)', () => {
  const random = new Random(2);
  const blank = blankMap(briefing);
  const inM = (cells: number[]) => cells.map((value, axis) => value + blank.map.grid.origin[axis]);
  const voxels = scatter(blank, random, 12);
  let refused = 0;
  for (let trial = 0; trial < 2000; trial++) {
    const low = [0, 1, 2].map(() => random.uniform(-15, 60));
    const high = low.map((value) => value + random.uniform(0, 20));
    if (probeWith(blank.part, 'probeMayHaveSurface', { low: inM(low), high: inM(high) })) continue;
    refused++;
    expect(voxels.filter((voxel) => voxel.every((at, axis) => at + 1 > low[axis] && at <= high[axis]))).toEqual([]);
  }
  expect(refused).toBeGreaterThan(1000);
});

test('the kernel walks rays as a plain loop does, and thins none that lie far apart (seed 3)', () => {
  const random = new Random(3);
  const { onboard, part } = blankMap(briefing);
  const { grid } = onboard;
  const origin: Vec3 = [0.3, 0.4, 27.2];
  const directions = Float32Array.from(
    range(37).flatMap(() => normalize([random.normal(), random.normal(), random.normal()])),
  );
  const rays = { origin, directions, rangesM: Float32Array.from(range(37), () => random.uniform(0, 14)) };
  const plain = range(37).flatMap((ray) =>
    range(Math.ceil(Math.min(12, rays.rangesM[ray]))).map((step) =>
      origin.map(
        (start, axis) =>
          (Math.trunc(Math.fround(Math.fround(start) - grid.origin[axis]) * 65536) +
            step * Math.round(directions[3 * ray + axis] * 65536)) >>
          16,
      ),
    ),
  );
  loadRays(onboard, mission.percept('a'), rays);
  expect(Array.from(cellsAlong(onboard, rays, 12), (cell) => cellCoordinates(grid, cell))).toEqual(plain);
  probe(onboard, 'probeCarve', part.address, 12);
  const thinned = range(cellCount(grid))
    .filter((cell) => probe(part, 'voxelAt', ...cellCenter(grid, cell)) !== 0)
    .map((cell) => String(cellCoordinates(grid, cell)));
  expect(new Set(thinned)).toEqual(new Set(plain.map(String)));
});
