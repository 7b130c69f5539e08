import fc from 'fast-check';
import { expect, test } from 'vitest';
import { generatedScenario } from '../../../scenarios/generate/generator.js';
import { GENERATOR_NAMES, MIXTURES, SIZE_NAMES } from '../../../scenarios/generate/options.js';
import { hashScene } from '../../../scenarios/model/hash.js';
import { estimateReachable } from '../../../scenarios/sampling/reachable-q.js';
import { boxContains } from '../../../src/core/box.js';
import { cross, distance, dot, length, vectorAt } from '../../../src/core/vector.js';
import { geometryOf } from '../../../src/geometry/geometry.js';
import type { Scene } from '../../../src/mission/scene.js';
import { PRESETS } from '../../../training/presets.js';

const seeds = (count: number) => Array.from({ length: count }, (_, seed) => seed);
const optional = <T>(arbitrary: fc.Arbitrary<T>) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const roofed = (scene: Scene) => geometryOf(scene.triangles).firstHit(scene.fleet[0].start, [0, 0, 1], 999) < Infinity;

const anyOptions = fc
  .record({
    family: fc.constantFrom(...GENERATOR_NAMES),
    size: fc.constantFrom(...SIZE_NAMES),
    drones: fc.integer({ min: 1, max: 32 }),
    explorers: fc.nat(32),
    points: fc.integer({ min: 1, max: 120 }),
    scale: optional(fc.constantFrom(0.3, 0.5, 1.2)),
    mmPerPixel: optional(fc.constantFrom(0.5, 3, 10)),
    layout: optional(fc.constantFrom('even' as const, 'clustered' as const)),
    boxes: optional(fc.constantFrom('tight' as const, 'single' as const)),
    starts: optional(fc.constantFrom('together' as const, 'scattered' as const, 'sheltered' as const)),
  })
  .map(({ drones, explorers, ...rest }) => ({
    ...rest,
    explorers: explorers % (drones + 1),
    photographers: drones - (explorers % (drones + 1)),
  }));

test('any options and any seed give a sound scene (seed 1)', () => {
  const sound = fc.property(anyOptions, fc.nat(), (options, seed) => {
    const scene = generatedScenario(options).scene(seed);
    const geometry = geometryOf(scene.triangles);
    expect(scene.triangles.every(Number.isFinite)).toBe(true);

    expect(scene.fleet.filter((drone) => drone.lidar)).toHaveLength(options.explorers);
    expect(new Set(scene.fleet.map((drone) => drone.name)).size).toBe(options.explorers + options.photographers);
    const nodes = [scene.station.position, ...scene.fleet.map((drone) => drone.start)];
    const gaps = nodes.flatMap((node, i) => nodes.slice(i + 1).map((other) => distance(node, other)));
    expect(Math.min(...gaps)).toBeGreaterThan(2.99);
    expect(Math.min(...nodes.map((node) => geometry.distanceToSurface(node, 5)))).toBeGreaterThan(1.9);

    if (options.boxes === 'single') expect(scene.boxes).toHaveLength(1);
    for (const { axes } of scene.boxes) expect(dot(cross(axes[0], axes[1]), axes[2])).toBeCloseTo(1, 9);

    expect(scene.points.positions).toHaveLength(3 * options.points);
    const faulty = seeds(options.points).filter((i) => {
      const point = vectorAt(scene.points.positions, i);
      return !(
        scene.boxes.some((box) => boxContains(box, point)) &&
        geometry.distanceToSurface(point, 1) < 0.001 &&
        Math.abs(length(vectorAt(scene.points.normals, i)) - 1) < 1e-6
      );
    });
    expect(faulty).toEqual([]);
    expect(estimateReachable(scene).points).toBeGreaterThanOrEqual(Math.floor(0.97 * options.points));
  });
  fc.assert(sound, { seed: 1, numRuns: 80 });
});

test("a seed's scene never changes unless the generator's hash does", () => {
  const scenario = generatedScenario({ size: 'tiny' });
  const hashes = [0, 1, 2, 3].map((seed) => hashScene(scenario.scene(seed)).slice(0, 16));
  expect([scenario.hash.slice(0, 16), ...hashes]).toMatchInlineSnapshot(`
    [
      "ecb4f41f1bf2bf8c",
      "f347bada150d12ba",
      "0d65657c791386df",
      "ba9e09e8c0e5abb6",
      "619329db605c0493",
    ]
  `);
  expect(hashScene(scenario.scene(0)).slice(0, 16)).toBe(hashes[0]);
});

test('seeds vary the shape, the heading, the boxes and the starts, but never the task', () => {
  const scenario = generatedScenario({ size: 'tiny', points: 20 });
  const scenes = seeds(40).map((seed) => scenario.scene(seed));
  const distinct = (feature: (scene: Scene) => unknown) => new Set(scenes.map(feature)).size;
  expect(distinct((scene) => scene.triangles.length)).toBeGreaterThan(25);
  expect(distinct((scene) => scene.boxes[0].axes[0][0])).toBe(40);
  expect(distinct((scene) => scene.boxes.length === 1)).toBe(2);
  expect(distinct(roofed)).toBe(2);
  expect(distinct(({ triangles, fleet }) => geometryOf(triangles).segmentClear(fleet[0].start, fleet[1].start))).toBe(
    2,
  );
  expect(new Set(scenes.map((scene) => `${scene.budgetS} ${scene.fleet.map((drone) => drone.name)}`))).toEqual(
    new Set(['60 explorer_0,photographer_0']),
  );
});

test('unseen draws its three families, alone and in pairs, and its scenes never change either', () => {
  const scenario = generatedScenario({ family: 'unseen', size: 'tiny', points: 5, boxes: 'tight' });
  const scenes = seeds(24).map((seed) => scenario.scene(seed));
  // Turbines ask for 1 mm a pixel and the others for 1.5. A pair takes the mean.
  const resolutions = scenes.map(({ fleet }) => fleet[0].camera.desiredMmPerPixel);
  expect(new Set(resolutions)).toEqual(new Set([1, 1.25, 1.5]));
  // Lattices have several times the triangles of a bridge.
  const others = scenes.filter((_, i) => resolutions[i] === 1.5);
  expect(new Set(others.map(({ triangles }) => triangles.length / 9 > 2000))).toEqual(new Set([true, false]));
  expect(scenes.slice(0, 6).map((scene) => hashScene(scene).slice(0, 8))).toMatchInlineSnapshot(`
    [
      "f823e1b6",
      "6b377643",
      "5826e2c7",
      "23f978d7",
      "12ac323c",
      "d7733b64",
    ]
  `);
});

test('no training preset draws a held-out family', () => {
  const presets = JSON.stringify(PRESETS);
  expect(presets).toContain('mixed:small');
  for (const name of ['unseen', ...MIXTURES.unseen]) expect(presets).not.toContain(name);
});

test('sheltered starts are under a roof, and others are not', () => {
  for (const seed of seeds(5)) {
    expect(roofed(generatedScenario({ size: 'tiny', points: 1, starts: 'sheltered' }).scene(seed))).toBe(true);
    expect(roofed(generatedScenario({ size: 'tiny', points: 1, starts: 'together' }).scene(seed))).toBe(false);
  }
});

test('fleets can be compared on the same structure and points', () => {
  const [a, b] = [1, 9].map((photographers) =>
    generatedScenario({ size: 'tiny', starts: 'together', explorers: 0, photographers }).scene(4),
  );
  expect(b.triangles).toEqual(a.triangles);
  expect(b.points).toEqual(a.points);
});

test.each(['together', 'sheltered'] as const)('a fleet that starts %s is never behind the hangar', (starts) => {
  const scenario = generatedScenario({ family: 'hangar', size: 'tiny', starts, points: 50, layout: 'even' });
  const behind = seeds(20).filter((seed) => {
    const { triangles, points, station } = scenario.scene(seed);
    // From above the canopy, whose own wall may hide the aircraft.
    const above = [station.position[0], station.position[1], 8] as const;
    return !seeds(50).some((i) => geometryOf(triangles).segmentClear(above, vectorAt(points.positions, i), 0.1));
  });
  expect(behind).toEqual([]);
});
