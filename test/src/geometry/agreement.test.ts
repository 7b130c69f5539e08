import { readFileSync } from 'node:fs';
import { STLLoader } from 'three/addons/loaders/STLLoader.js';
import { beforeAll, describe, expect, test } from 'vitest';
import { Random } from '../../../src/core/random.js';
import { addScaled, lerp, vectorAt, type Vec3 } from '../../../src/core/vector.js';
import { Geometry, newBlockerHint } from '../../../src/geometry/geometry.js';
import { LEAST_TRIANGLES_TO_CUT, piecesOf } from '../../../src/geometry/pieces.js';
import { describeShared, sharedPath } from '../../support/shared.js';
import { anyDirection, AXES, pointNear, Reference, soup } from './reference.js';

const SEED = 1;
const close = (a: number, b: number, toleranceM: number) => a === b || Math.abs(a - b) <= toleranceM;

function agreesWithReference(load: () => Float32Array) {
  let triangles: Float32Array, geometry: Geometry, reference: Reference;
  beforeAll(() => {
    triangles = load();
    geometry = new Geometry(triangles);
    reference = new Reference(triangles);
  });

  test(`random and axis-parallel rays, seed ${SEED}`, () => {
    const random = new Random(SEED, 'rays');
    const wrong = [];
    let hits = 0;
    for (let i = 0; i < 250; i++) {
      const origin = pointNear(triangles, random, 5);
      const maxM = random.pick([3, 50, Infinity]);
      const directions = [...AXES, ...Array.from({ length: 14 }, () => anyDirection(random))];
      const ranges = new Float32Array(directions.length);
      geometry.castFan(origin, Float32Array.from(directions.flat()), directions.length, maxM, ranges);
      for (const [ray, direction] of directions.entries()) {
        const expected = reference.firstHit(origin, direction, maxM);
        const single = geometry.firstHit(origin, direction, maxM);
        const lengthM = Math.min(maxM, 200);
        const clear = geometry.segmentClear(origin, addScaled(origin, direction, lengthM));
        const toleranceM = 1e-3 + 1e-6 * Math.min(expected, 1e6);
        if (
          !close(single, expected, toleranceM) ||
          !close(ranges[ray], expected, toleranceM) ||
          clear !== expected > lengthM
        ) {
          wrong.push({ origin, direction, expected, single, fan: ranges[ray], clear });
        }
        if (expected < Infinity && direction[2] >= 0) hits++;
      }
    }
    expect(wrong).toEqual([]);
    expect(hits).toBeGreaterThan(50);
  });

  test(`distances and sweeps, seed ${SEED}`, () => {
    const random = new Random(SEED, 'sweeps');
    for (let i = 0; i < 120; i++) {
      const from = pointNear(triangles, random, 3);
      const distanceM = reference.distanceToSurface(from);
      expect(geometry.distanceToSurface(from, Infinity)).toBeCloseTo(distanceM, 4);
      expect(geometry.distanceToSurface(from, distanceM + 1e-4)).toBeCloseTo(distanceM, 4);
      expect(geometry.distanceToSurface(from, distanceM - 1e-4)).toBe(Infinity);
      const to = addScaled(from, i % 3 ? anyDirection(random) : random.pick(AXES), random.uniform(0, 1.5));
      const gapM = reference.distanceToPath(from, to);
      expect(geometry.sweepSphere(from, to, gapM + 1e-4)).toBe(true);
      if (gapM > 1e-4) expect(geometry.sweepSphere(from, to, gapM - 1e-4)).toBe(false);
    }
  });

  test(`a bundle is clear just when one of its segments is, whatever the hint, seed ${SEED}`, () => {
    const random = new Random(SEED, 'bundles');
    const hint = newBlockerHint();
    const answers = [0, 0];
    const cluster = (center: Vec3, radiusM: number) => AXES.map((axis) => addScaled(center, axis, radiusM));
    for (let i = 0; i < 600; i++) {
      // Lines through a triangle's edge or face, with an end close behind it.
      const first = 3 * random.int(triangles.length / 9);
      const onEdge = lerp(vectorAt(triangles, first), vectorAt(triangles, first + 1), random.next());
      const through = lerp(onEdge, vectorAt(triangles, first + 2), random.pick([0, 0.3]));
      const direction = anyDirection(random);
      const radiusM = random.pick([1e-5, 0.01, 0.2]);
      const starts = cluster(addScaled(through, direction, -random.uniform(0, 20)), radiusM);
      const ends = cluster(addScaled(through, direction, random.pick([0.1, 0.3, 10])), radiusM);
      const expected = starts.some((start) => ends.some((end) => geometry.segmentClear(start, end, 0.1)));
      const junk = newBlockerHint().map(() => random.int(2 ** random.int(33)));
      for (const given of [undefined, hint, hint, junk]) {
        expect(geometry.anySegmentClear(starts.flat(), ends.flat(), 0.1, given)).toBe(expected);
      }
      answers[Number(expected)]++;
    }
    expect(Math.min(...answers)).toBeGreaterThan(20);
  });
}

describe('loose triangles', () => agreesWithReference(() => soup(new Random(SEED), 1500)));

describe('triangles 500 km from the origin', () =>
  agreesWithReference(() => soup(new Random(SEED), 500, [5e5, -3e5, 0])));

describe('triangles of which half are points, lines, needles or repeats', () =>
  agreesWithReference(() => {
    const random = new Random(SEED);
    const triangles = soup(random, 1200);
    for (let first = 3; first < triangles.length / 3; first += 6) {
      const [a, b] = [vectorAt(triangles, first), vectorAt(triangles, first + 1)];
      const before = [-3, -2, -1].map((offset) => vectorAt(triangles, first + offset));
      const inLine = [a, addScaled(a, [1, 0, 0], 1), addScaled(a, [1, 0, 0], 3)];
      triangles.set(random.pick([[a, a, a], [a, b, b], inLine, [a, b, lerp(a, b, 0.3)], before]).flat(), 3 * first);
    }
    return triangles;
  }));

describe('a large mesh, whose long triangles are cut into pieces', () =>
  agreesWithReference(() => {
    const random = new Random(SEED);
    const triangles = soup(random, LEAST_TRIANGLES_TO_CUT, [300, -200, 0]);
    for (let first = 0; first < triangles.length / 3; first += 3) {
      const a = vectorAt(triangles, first);
      const share = first % 300 === 0 ? 10 : 0.1;
      for (const corner of [1, 2])
        triangles.set(lerp(a, vectorAt(triangles, first + corner), share), 3 * (first + corner));
    }
    expect(piecesOf(triangles).owners.length).toBeGreaterThan(1.2 * LEAST_TRIANGLES_TO_CUT);
    return triangles;
  }));

describeShared('the official meshes', () => {
  describe.each(['mbs/mbs', 'crane/construction_crane_1', 'crane/construction_crane_2'])('%s', (name) =>
    agreesWithReference(() => {
      const bytes = readFileSync(sharedPath('caric-cdc2023', 'caric_mission', 'models', `${name}.stl`));
      return new STLLoader().parse(new Uint8Array(bytes).buffer).getAttribute('position').array as Float32Array;
    }),
  );
});
