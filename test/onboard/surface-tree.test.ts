import { expect, test } from 'vitest';
import { CLUTTER, FLAT, POINT } from '../../onboard/map/constants.js';
import { Random } from '../../src/core/random.js';
import { distance, normalize, type Vec3 } from '../../src/core/vector.js';
import { explorer } from '../support/missions.js';
import { briefingOf, uprightBox } from '../support/planners.js';
import { addTarget, probe, recordResult, worldOf } from './probes.js';

const BRIEFING = briefingOf([explorer('a', [0, 0, 0.1])], [uprightBox([0, 0, 20], [80, 80, 40])]);
/** The fields of the kernel's `Sums`. */
const SUM = { weight: 0, place: 1, normal: 4, tries: 7, lingeringS: 8, clutter: 9, unimaged: 10, poorPoints: 13, poorScores: 14 }; // prettier-ignore
const SHARP_DEPTH_M = 8;
const HERE: Vec3 = [3, -5, 6];

function emptyTree() {
  const { targets } = worldOf(BRIEFING);
  const { arena } = targets;
  const part = { arena, address: probe(targets, 'probeTree', SHARP_DEPTH_M) };
  const tree = {
    update: () => probe(part, 'probeTreeUpdate'),
    linger: (position: Vec3, seconds: number) => probe(part, 'probeLinger', ...position, seconds),
    cut: (position: Vec3, count: number) => [...arena.integers(probe(part, 'probeCut', ...position, count))],
    sizeM: (node: number) => probe({ arena, address: node }, 'probeSizeM'),
  };
  const add = (kind: number, position: Vec3, normal: Vec3) => addTarget(targets, kind, position, normal);
  const sumOf = (node: number, column: number) => arena.f64[node / 8 + column];
  return { targets, tree, add, sumOf };
}

/** Targets of all kinds, of which some are tried and some finished, taken in over several updates. */
function scatteredTree(count = 600) {
  const made = emptyTree();
  const { targets, tree, add } = made;
  const random = new Random(1, 'surfaces');
  const within = (size: number) => random.uniform(-size, size);
  for (let i = 0; i < count; i++) {
    const normal = normalize([within(1), within(1), within(1)]);
    add(random.pick([POINT, FLAT, CLUTTER]), [within(39), within(39), 20 + within(19)], normal);
    const earlier = Math.floor(random.uniform(0, i + 1));
    if (i % 2 === 0) recordResult(targets, earlier, random.pick([0, 0.3, 0.8, 1]), 1 << (i % 13), 0);
    if (i % 50 === 0) tree.update();
  }
  tree.update();
  const weightOf = (id: number) => probe(targets, 'probeSuccess', id) * (1 - targets.at(id).best);
  const unfinished = () => [...Array(targets.count).keys()].filter((id) => weightOf(id) > 0);
  return { ...made, weightOf, unfinished };
}

test.each([6, 7, 40, 96, 5000])('a cut of at most %i rows adds up to the unfinished targets', (count) => {
  const { targets, tree, sumOf, weightOf, unfinished } = scatteredTree();
  const cut = tree.cut(HERE, count);
  expect(cut.length).toBeLessThanOrEqual(count);
  const poor = (id: number) => Number(targets.at(id).kind === POINT);
  const shares: [column: number, share: (id: number) => number][] = [
    [SUM.weight, weightOf],
    ...[0, 1, 2].flatMap((axis): typeof shares => [
      [SUM.place + axis, (id) => weightOf(id) * targets.at(id).position[axis]],
      [SUM.normal + axis, (id) => weightOf(id) * targets.at(id).normal[axis]],
    ]),
    [SUM.tries, (id) => weightOf(id) * targets.at(id).tried.toString(2).replaceAll('0', '').length],
    [SUM.clutter, (id) => weightOf(id) * Number(targets.at(id).kind === CLUTTER)],
    [SUM.unimaged, (id) => Number(targets.at(id).kind !== POINT && targets.at(id).tried === 0)],
    [SUM.poorPoints, poor],
    [SUM.poorScores, (id) => poor(id) * targets.at(id).best],
  ];
  for (const [column, share] of shares) {
    const expected = unfinished().reduce((total, id) => total + share(id), 0);
    expect(expected).not.toBe(0);
    expect(cut.reduce((total, node) => total + sumOf(node, column), 0)).toBeCloseTo(expected, 6);
  }
});

test.each([6, 40, 5000])('each unfinished target is in exactly one of at most %i rows', (count) => {
  const { targets, tree, sumOf, weightOf, unfinished } = scatteredTree(200);
  const cut = tree.cut(HERE, count);
  expect(unfinished().length).toBeGreaterThan(150);
  for (const id of unfinished()) {
    const [weight, before] = [weightOf(id), cut.map((node) => sumOf(node, SUM.weight))];
    recordResult(targets, id, 1, 1, 0);
    tree.update();
    const losses = cut.map((node, row) => before[row] - sumOf(node, SUM.weight));
    expect(losses.filter((loss) => loss !== 0)).toEqual([expect.closeTo(weight, 6)]);
  }
  expect(tree.cut(HERE, count)).toEqual([]);
});

test('a wall is cut finely beside the drone, and coarsely far from it', () => {
  const { tree, add, sumOf } = emptyTree();
  for (let y = -39; y < 40; y += 2) for (let z = 1; z < 40; z += 2) add(FLAT, [10, y, z], [-1, 0, 0]);
  tree.update();
  for (const position of [
    [4, -35, 3],
    [4, 35, 35],
  ] as const) {
    const rangeM = (node: number) => {
      const [x, y, z] = [0, 1, 2].map((axis) => sumOf(node, SUM.place + axis));
      const weight = sumOf(node, SUM.weight);
      return distance([x / weight, y / weight, z / weight], position);
    };
    const sizesM = tree
      .cut(position, 32)
      .sort((a, b) => rangeM(a) - rangeM(b))
      .map((node) => tree.sizeM(node));
    expect(sizesM[0]).toBe(SHARP_DEPTH_M / 2);
    expect(sizesM.at(-1)).toBeGreaterThanOrEqual(2 * SHARP_DEPTH_M);
  }
});

test('time counts for the near side of a wall alone, and a point that is lost with its drone is open again', () => {
  const { targets, tree, add, sumOf } = emptyTree();
  const near = add(POINT, [10, 0, 5], [-1, 0, 0]);
  add(POINT, [10.5, 0, 5], [1, 0, 0]);
  add(POINT, [10, 30, 5], [-1, 0, 0]);
  tree.update();
  tree.linger([5, 0, 5], 3);
  const spentS = () =>
    tree
      .cut([5, 0, 5], 96)
      .map((node) => sumOf(node, SUM.lingeringS) / sumOf(node, SUM.weight))
      .sort();
  expect(spentS()).toEqual([0, 0, 3]);
  recordResult(targets, near, 0.5, 1, 7);
  tree.update();
  expect(spentS()).toEqual([0, 0, expect.closeTo(3)]);
  recordResult(targets, near, 1, 1, 7);
  tree.update();
  expect(spentS()).toEqual([0, 0]);
  probe(targets, 'probeForget', 7);
  tree.update();
  expect(spentS()).toEqual([0, 0, expect.closeTo(3)]);
});
