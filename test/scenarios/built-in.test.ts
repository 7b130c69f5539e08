import { describe, expect, test } from 'vitest';
import { builtInScenario, generatedScenario, listBuiltInScenarios } from '../../scenarios/generate/built-in.js';
import { hashScene } from '../../scenarios/model/hash.js';
import { boundsOf } from '../../src/core/box.js';
import { InputError } from '../../src/core/errors.js';
import { vectorAt } from '../../src/core/vector.js';

const sceneOf = (name: string, seed = 0) => builtInScenario(name)!.scene(seed);
const boundsOfFlat = (flat: Float32Array) =>
  boundsOf(Array.from({ length: flat.length / 3 }, (_, i) => vectorAt(flat, i)));

describe('the fixed scenes', () => {
  test('never change, since published scores rest on them', () => {
    const names = listBuiltInScenarios().flatMap(({ name, generated }) => (generated ? [] : [name]));
    expect(Object.fromEntries(names.map((name) => [name, builtInScenario(name)!.hash.slice(0, 16)])))
      .toMatchInlineSnapshot(`
        {
          "burj": "8291ac4badd1f02b",
          "crane": "6416bb30b1b3e2ff",
          "hangar": "ce0eb163781d83c0",
          "mbs": "d228a14dce4c2253",
          "sail": "9eceb298641b6bb2",
        }
      `);
  });

  test.each([
    ['mbs', 60, 2, 3, 600, 2, 6000],
    ['hangar', 20, 1, 2, 240, 1, 4000],
    ['crane', 80, 2, 3, 600, 1.5, 5000],
    ['burj', 170, 2, 3, 600, 2, 6000],
    ['sail', 114, 2, 3, 600, 2, 6000],
  ])(
    '%s is inspected up to %d m, with its own task',
    (name, heightM, explorers, photographers, budgetS, mm, points) => {
      const scene = sceneOf(name);
      expect(boundsOfFlat(scene.points.positions).max[2] / heightM).toBeCloseTo(1, 1);
      expect(scene.fleet.map((drone) => drone.role)).toEqual([
        ...Array(explorers).fill('explorer'),
        ...Array(photographers).fill('photographer'),
      ]);
      expect([scene.budgetS, scene.fleet[0].camera.desiredMmPerPixel]).toEqual([budgetS, mm]);
      expect(scene.points.positions).toHaveLength(3 * points);
      expect(sceneOf(name, 5)).toBe(scene);
    },
  );

  test('the hangar itself has no points, even when one box takes in its walls', () => {
    const { points, triangles } = sceneOf('hangar:boxes=single:points=500');
    const [inspected, all] = [boundsOfFlat(points.positions), boundsOfFlat(triangles)];
    expect(inspected.max[0] - inspected.min[0]).toBeGreaterThan(67);
    expect(inspected.max[2]).toBeLessThan(20.1);
    expect(inspected.max[1]).toBeLessThan(33.1);
    expect(all.max[2]).toBeGreaterThan(25);
  });
});

describe('names', () => {
  test('every listed generator exists', () => {
    const names = listBuiltInScenarios().flatMap(({ name, generated }) => (generated ? [name] : []));
    expect(names).toHaveLength(40);
    for (const name of names) expect(builtInScenario(name)).toMatchObject({ name, generated: true });
  });

  test('a name and options mean the same, in any order', () => {
    const named = builtInScenario('sail:tiny:boxes=single:points=50:mmPerPixel=1.5')!;
    const made = generatedScenario({
      mmPerPixel: 1.5,
      points: 50,
      family: 'sail',
      size: 'tiny',
      boxes: 'single',
      scale: undefined,
    });
    expect([made.name, made.hash]).toEqual([named.name, named.hash]);
    expect(hashScene(builtInScenario(made.name)!.scene(3))).toBe(hashScene(made.scene(3)));
    expect(named.hash).not.toBe(builtInScenario('sail:tiny')!.hash);
  });

  test.each(['', 'mbs.json', 'C:\\scenes\\mbs', './mbs', 'constructor', 'bridge'])('%j is not built in', (name) => {
    expect(builtInScenario(name)).toBeUndefined();
  });

  test.each([
    ['mixed', /size is missing.*mixed:tiny/],
    ['pylon:points=5', /size is missing.*pylon:tiny/],
    ['crane:huge', /"huge" is not a size.*crane:full/],
    ['mbs:', /"" is not a size/],
    ['mbs:tiny:clustered', /"clustered" is not a setting/],
    ['mbs:size=tiny', /FAMILY:SIZE:KEY=VALUE/],
    ['mbs:tiny:point=5', /point.*points/],
    ['mbs:tiny:points=5:points=6', /given twice/],
    ['mbs:tiny:points=many', /points/],
    ['mbs:tiny:points=1e9', /points/],
    ['mbs:boxes=loose', /boxes.*tight/],
    ['mbs:tiny:explorers=0:photographers=0', /0 drones/],
    ['mbs:explorers=30', /33 drones/],
  ])('%s is refused', (name, message) => {
    expect(() => builtInScenario(name)).toThrow(InputError);
    expect(() => builtInScenario(name)).toThrow(message);
  });
});
