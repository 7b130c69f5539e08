import { once } from 'node:events';
import { pathToFileURL } from 'node:url';
import { Worker } from 'node:worker_threads';
import { describe, expect, test } from 'vitest';
import { packagePath } from '../../../src/core/package.js';
import { Random } from '../../../src/core/random.js';
import { adoptGeometry, Geometry, geometryOf } from '../../../src/geometry/geometry.js';
import { KernelMemoryCache } from '../../../src/geometry/kernel-instance.js';
import { anyDirection, soup, wall } from './reference.js';

const MIB = 2 ** 20;

describe('the tree cache', () => {
  test('does not grow over thousands of scenes that are each used for a while', () => {
    const cache = new KernelMemoryCache();
    const tree = new Uint8Array(MIB / 8);
    cache.load(tree, false);
    const { byteLength } = cache.kernel.memory.buffer;
    for (let scene = 0; scene < 3000; scene++) cache.load(tree, scene % 8 === 0);
    expect(cache.kernel.memory.buffer.byteLength).toBe(byteLength);
  });

  test('grows until the trees that take turns fit together', () => {
    const cache = new KernelMemoryCache();
    const tree = new Uint8Array(5 * MIB);
    const rounds = [-1, -1, -1];
    const copiesInOneTurn = () =>
      rounds.filter((round, i) => {
        if (round === cache.round) return false;
        cache.load(tree, round >= 0);
        rounds[i] = cache.round;
        return true;
      }).length;
    expect(Array.from({ length: 8 }, copiesInOneTurn).slice(-3)).toEqual([0, 0, 0]);
    expect(cache.capacityBytes).toBeLessThanOrEqual(30 * MIB);
  });

  test('brings back a tree that others have pushed out', () => {
    const first = new Geometry(wall(1));
    const ask = (geometry: Geometry) => geometry.firstHit([0, 0, 1], [1, 0, 0], 1e4);
    expect(ask(first)).toBe(1);
    const { cache } = first['storage'] as { cache: KernelMemoryCache };
    cache.load(new Uint8Array(cache.capacityBytes), false);
    expect([ask(new Geometry(wall(2))), ask(first)]).toEqual([2, 1]);
  });
});

describe('a shared geometry', () => {
  test('is made once, and found by its triangles', () => {
    const triangles = wall(3);
    const shared = geometryOf(triangles).share();
    expect(geometryOf(triangles).share()).toBe(shared);
    expect(geometryOf(shared.triangles)).toBe(geometryOf(triangles));
    const received = structuredClone(shared);
    expect(adoptGeometry(received)).toBe(geometryOf(received.triangles));
    expect(geometryOf(received.triangles).firstHit([0, 0, 1], [1, 0, 0], 9)).toBe(3);
  });

  test('gives the same bits in threads that cast at the same time', async () => {
    const random = new Random(5);
    const geometry = new Geometry(soup(random, 3000));
    const directions = Float32Array.from(Array.from({ length: 1000 }, () => anyDirection(random)).flat());
    const expected = [5, 15].map((x) => {
      const ranges = new Float32Array(1000);
      geometry.castFan([x, 10, 10], directions, 1000, 50, ranges);
      return [ranges.join()];
    });
    const script = `
      const { parentPort, workerData: { url, shared, directions, x, ready } } = require('node:worker_threads');
      import(url).then(({ adoptGeometry }) => {
        const geometry = adoptGeometry(shared);
        const ranges = new Float32Array(1000);
        const seen = new Set();
        if (Atomics.add(ready, 0, 1) === 0) Atomics.wait(ready, 0, 1, 30000);
        Atomics.notify(ready, 0);
        for (let i = 0; i < 200; i++) {
          geometry.castFan([x, 10, 10], directions, 1000, 50, ranges);
          seen.add(ranges.join());
        }
        parentPort.postMessage([...seen]);
      });`;
    const url = pathToFileURL(packagePath('dist', 'src', 'geometry', 'geometry.js')).href;
    const common = { url, shared: geometry.share(), directions, ready: new Int32Array(new SharedArrayBuffer(4)) };
    const answers = [5, 15].map((x) =>
      once(new Worker(script, { eval: true, workerData: { ...common, x } }), 'message'),
    );
    expect((await Promise.all(answers)).map(([seen]) => seen)).toEqual(expected);
  });
});
