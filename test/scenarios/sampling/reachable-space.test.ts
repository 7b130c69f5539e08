import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MeshBuilder } from '../../../scenarios/generate/mesh-builder.js';
import { generatedScenario } from '../../../scenarios/index.js';
import { CRAMPED, FREE, REACHED, SOLID } from '../../../scenarios/sampling/cell-states.js';
import { reachableSpaceOf } from '../../../scenarios/sampling/reachable-space.js';
import { VoxelizedMesh } from '../../../scenarios/sampling/voxelized-mesh.js';
import { geometryOf } from '../../../src/geometry/geometry.js';
import { lerp, type Vec3 } from '../../../src/core/vector.js';
import { block, room, site } from './shapes.js';

test('the flood never leaks into a closed solid, however it is turned (seed 1)', () => {
  const meters = (min: number, max: number) => fc.integer({ min: 10 * min, max: 10 * max }).map((dm) => dm / 10);
  const end = (x: number) => fc.tuple(meters(x, x + 10), meters(-15, 15), meters(10, 40));
  const sealed = fc.property(
    end(-15),
    end(5),
    meters(3, 12),
    fc.integer({ min: 3, max: 9 }),
    (from, to, widthM, sides) => {
      const space = reachableSpaceOf(site(new MeshBuilder().beam(from, to, widthM, sides)).triangles);
      expect([0.02, 0.5, 0.98].map((t) => space.reaches(lerp(from, to, t)))).toEqual([false, false, false]);
      expect([-0.05, 1.05].map((t) => space.reaches(lerp(from, to, t)))).toEqual([true, true]);
    },
  );
  fc.assert(sealed, { seed: 1, numRuns: 100 });
});

test('it enters by a door, but not by a crack', () => {
  const middle: Vec3 = [0, 0, 4];
  expect(reachableSpaceOf(site(room(4.5)).triangles).reaches(middle)).toBe(true);
  expect(reachableSpaceOf(site(room(1.8)).triangles).reaches(middle)).toBe(false);
});

test('a fleet that starts indoors reaches the room, and not the outside', () => {
  const space = reachableSpaceOf(site(room(0)).triangles, [[1, 1, 0.1]]);
  const places: Vec3[] = [
    [5, 5, 5],
    [11, 0, 4],
    [500, 0, 4],
  ];
  expect(places.map((place) => space.reaches(place))).toEqual([true, false, false]);
});

test('a site of kilometres gets coarser cells, and an empty one is all air', () => {
  const space = reachableSpaceOf(site(block([4000, 4000, 300])).triangles);
  expect([space.reaches([0, 0, 295]), space.reaches([0, 0, 305])]).toEqual([false, true]);
  expect(reachableSpaceOf(new Float32Array(0)).reaches([0, 0, 1])).toBe(true);
});

test('the flood reaches the cells that a plain search does, and two steps into cramped air', () => {
  for (const seed of [1, 2]) {
    const { triangles } = generatedScenario({ family: 'mixed', size: 'tiny' }).scene(seed);
    const { cells, counts, outerCell } = new VoxelizedMesh(triangles);
    const [nx, ny] = counts;
    const turnNeighbors = (sources: number[], from: number, to: number): number[] =>
      sources.flatMap((cell) =>
        [1, -1, nx, -nx, nx * ny, -nx * ny]
          .map((step) => cell + step)
          .filter((next) => cells[next] === from && (cells[next] = to)),
      );
    const where = (state: number): number[] => [...cells.keys()].filter((cell) => cells[cell] === state);
    turnNeighbors(where(SOLID), FREE, CRAMPED);
    cells[outerCell] = REACHED;
    for (let front = [outerCell]; front.length > 0;) front = turnNeighbors(front, FREE, REACHED);
    const nearSurfaces = turnNeighbors(turnNeighbors(where(REACHED), CRAMPED, REACHED), CRAMPED, REACHED);
    expect(nearSurfaces.length).toBeGreaterThan(0);
    expect(reachableSpaceOf(triangles).grid.cells.findIndex((state, cell) => state !== cells[cell])).toBe(-1);
  }
});

test('no step between two free cells crosses a surface, and no solid cell is far from one', () => {
  const { triangles } = generatedScenario({ family: 'mbs', size: 'tiny' }).scene(1);
  const grid = new VoxelizedMesh(triangles);
  const geometry = geometryOf(triangles);
  const [nx, ny] = grid.counts;
  const faults = [...grid.cells.keys()].filter((cell) => {
    const [x, y, z] = [cell % nx, Math.floor(cell / nx) % ny, Math.floor(cell / (nx * ny))];
    const center = grid.centerOf(x, y, z);
    if (grid.cells[cell] === SOLID) return geometry.distanceToSurface(center, 0.87 * grid.cellM) === Infinity;
    const nexts: Vec3[] = [
      [x + 1, y, z],
      [x, y + 1, z],
      [x, y, z + 1],
    ];
    return nexts.some(
      (next) =>
        grid.holds(...next) &&
        grid.cells[grid.indexOf(...next)] === FREE &&
        !geometry.segmentClear(center, grid.centerOf(...next)),
    );
  });
  expect(faults).toEqual([]);
});
