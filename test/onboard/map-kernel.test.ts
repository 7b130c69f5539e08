// Each fast path of the map against a plain version.
import { expect, test } from 'vitest';
import { CellSet } from '../../onboard/map/cell-set.js';
import { FREE, INSPECTED, OCCUPIED, UNKNOWN } from '../../onboard/map/cell-words.js';
import { cropOf } from '../../onboard/map/crop.js';
import { cellCoordinates } from '../../onboard/core/grid.js';
import { addressesAlong, cellsAlong } from '../../onboard/map/ray-walker.js';
import { VoxelMap } from '../../onboard/map/voxel-map.js';
import { liesInBoxes } from '../../onboard/map/voxel-pyramid.js';
import { Random } from '../../src/core/random.js';
import { normalize, type Vec3 } from '../../src/core/vector.js';
import { block, explorer } from '../support/missions.js';
import { standardMission } from '../support/onboard.js';

const mission = standardMission({ fleet: [explorer('a', [0, 0, 45])], triangles: block([5, -9, 0], [9, 9, 18]) });
const briefing = mission.briefing('a');
const range = (count: number) => [...Array(count).keys()];
const cube = (side: number) =>
  range(side ** 3).map((n): Vec3 => [n % side, Math.floor(n / side) % side, Math.floor(n / side ** 2)]);

function scatter(map: VoxelMap, random: Random, count: number): Vec3[] {
  const { nx, ny, nz } = map.grid;
  const anywhere = (): Vec3 => [random.int(nx), random.int(ny), random.int(nz)];
  return range(count).map(() => {
    const voxel = anywhere();
    map.free.add(map.free.address(...anywhere()));
    map.addOccupied(map.occupied.address(...voxel));
    if (random.next() < 0.3) map.addInspected(map.occupied.address(...voxel));
    return voxel;
  });
}

test.each([0, 1, 2, 3, 4])('a crop of level %d is the plain pooling of its voxels (seed 1)', (level) => {
  const random = new Random(1);
  const map = new VoxelMap(briefing);
  const { grid } = map;
  const side = 2 ** level;
  // Half of the voxels come before the level is made, and half after.
  scatter(map, random, Math.ceil(4000 / side ** 3));
  const { occupied, inspected } = map.level(level);
  scatter(map, random, Math.ceil(4000 / side ** 3));

  const plain = (place: Vec3): number => {
    if (place[2] < 0) return INSPECTED;
    const first = place.map((value, axis) => side * Math.floor((value - grid.origin[axis]) / (side * grid.cellM)));
    const inside = ([i, j, k]: readonly number[]) =>
      Math.min(i, j, k) >= 0 && i < grid.nx && j < grid.ny && k < grid.nz;
    if (!inside(first)) return UNKNOWN;
    const voxels = cube(side)
      .map(([i, j, k]): Vec3 => [first[0] + i, first[1] + j, first[2] + k])
      .filter(inside);
    const has = (set: CellSet, voxel: Vec3) => set.bitAt(set.address(...voxel)) === 1;
    const surfaces = voxels.filter((voxel) => has(map.occupied, voxel));
    const pending = surfaces.filter(
      (voxel) => !has(map.inspected, voxel) && liesInBoxes(grid, briefing.boxes, ...voxel),
    );
    if (surfaces.length > 0) return 2 * pending.length > surfaces.length ? OCCUPIED : INSPECTED;
    const middle = [grid.nx, grid.ny].map((count, axis) => Math.min(count - 1, first[axis] + (side >> 1)));
    const central = (voxel: Vec3) => [0, 1].every((axis) => [0, 1].includes(middle[axis] - voxel[axis]));
    return voxels.some((voxel) => central(voxel) && has(map.free, voxel)) ? FREE : UNKNOWN;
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
    const source = { free: map.free, occupied, inspected, level, ground: INSPECTED };
    expect([...cropOf(source, { ...mission.percept('a').odometry, position, yawRad }, size, side)]).toEqual(expected);
    for (const state of expected) states.add(state);
  }
  expect(states.size).toBeGreaterThanOrEqual(3);
});

test('a box with an occupied voxel is never said to have none, and most empty ones are (seed 2)', () => {
  const random = new Random(2);
  const map = new VoxelMap(briefing);
  const voxels = scatter(map, random, 12);
  let refused = 0;
  for (let trial = 0; trial < 2000; trial++) {
    const low = [0, 1, 2].map(() => random.uniform(-15, 60));
    const high = low.map((value) => value + random.uniform(0, 20));
    if (map.mayHaveSurface(low[0], low[1], low[2], high[0], high[1], high[2])) continue;
    refused++;
    expect(voxels.filter((voxel) => voxel.every((at, axis) => at + 1 > low[axis] && at <= high[axis]))).toEqual([]);
  }
  expect(refused).toBeGreaterThan(1000);
});

test('the kernel walks rays as a plain loop does, and thins none that lie far apart (seed 3)', () => {
  const random = new Random(3);
  const { grid, free } = new VoxelMap(briefing);
  const origin: Vec3 = [0.3, 0.4, 27.2];
  const directions = Float32Array.from(
    range(37).flatMap(() => normalize([random.normal(), random.normal(), random.normal()])),
  );
  const rays = { origin, directions, rangesM: Float32Array.from(range(37), () => random.uniform(0, 14)) };
  const plain = range(37).flatMap((ray) =>
    range(Math.ceil(Math.min(12, rays.rangesM[ray]))).map((step) =>
      origin.map(
        (start, axis) =>
          (Math.trunc((start - grid.origin[axis]) * 65536) + step * Math.trunc(directions[3 * ray + axis] * 65536)) >>
          16,
      ),
    ),
  );
  expect(Array.from(cellsAlong(grid, rays, 12), (cell) => cellCoordinates(grid, cell))).toEqual(plain);
  const thinned = Array.from(addressesAlong(grid, rays, 12), (address) => String(free.coordinatesOf(address)));
  expect(new Set(thinned)).toEqual(new Set(plain.map(String)));
});
