import { expect, it } from 'vitest';
import { BaselineMap } from '../../../agents/shared/baseline-map.js';
import { alongBox, lengthwise, volumeOf } from '../../../agents/shared/boxes.js';
import { cellHolding, latticeCellCenter } from '../../../agents/shared/lattice.js';
import { pathThrough, xxhOrders } from '../../../agents/xxh/assignment.js';
import {
  flownLayers,
  regionLattice,
  ringOf,
  sectionOf,
  advanceSpiral,
  spiralOver,
} from '../../../agents/xxh/layers.js';
import { DEFAULT_XXH } from '../../../agents/xxh/policy.js';
import { RightOfWayRule } from '../../../agents/xxh/right-of-way.js';
import { ClearanceChecker } from '../../../onboard/control/clearance.js';
import { boxContains } from '../../../src/core/box.js';
import type { Vec3 } from '../../../src/core/vector.js';
import type { Odometry } from '../../../src/protocol/percept.js';
import { explorer, photographer } from '../../support/missions.js';
import { briefingOf, chart, uprightBox } from '../../support/planners.js';

const boxes = [uprightBox([-20, 40, 5], [60, 10, 10]), uprightBox([10, 20, 5], [10, 20, 10])];
const tower = lengthwise(uprightBox([0, 0, 11.25], [20, 20, 22.5]));

it('runs the path through each box from its nearer end', () => {
  const ends = pathThrough(boxes, [0, 0, 0]).flatMap((box) => [alongBox(box, 0), alongBox(box, 1)]);
  expect(ends).toEqual([[10, 10, 5], [10, 30, 5], [10, 40, 5], [-50, 40, 5]]); // prettier-ignore
});

it('cuts the path so that volume is in proportion to team size', () => {
  const fleet = [
    explorer('a', [30, 0, 0]),
    explorer('b', [0, 0, 0]),
    photographer('p', [1, 0, 0]),
    photographer('q', [2, 0, 0]),
  ];
  const [large, small] = xxhOrders(briefingOf(fleet, boxes));
  expect([large.members, small.members]).toEqual([[1, 2, 3], [0]]); // prettier-ignore
  expect([...large.regions, ...small.regions].map((box) => Math.round(volumeOf(box)))).toEqual([2000, 4000, 2000]);
  expect(small.regions[0].center[0]).toBeCloseTo(-40);
});

it('flies every third layer, and divides those among the team', () => {
  const lattice = regionLattice(tower, 2.5);
  const layers = flownLayers(lattice, 3);
  expect(layers.map((layer) => latticeCellCenter(lattice, ringOf(lattice, layer)[0])[2])).toEqual([3.75, 11.25, 18.75]);
  for (const members of [1, 2, 5]) {
    expect(Array.from({ length: members }, (_, rank) => sectionOf(layers, rank, members)).flat()).toEqual(layers);
  }
});

function spiralRound(known: (position: Vec3) => boolean, settings = DEFAULT_XXH): Vec3[] {
  const spec = explorer('e', [12, 0, 0.1]);
  const briefing = briefingOf([spec], [tower]);
  const { airspace } = new BaselineMap(briefing);
  chart(airspace, [], known);
  const clearance = new ClearanceChecker(airspace);
  const lattice = regionLattice(tower, 2.5);
  const spiral = spiralOver(lattice, clearance, 3);
  const stops: Vec3[] = [];
  for (;;) {
    const cell = advanceSpiral(spiral, lattice, clearance, stops.at(-1) ?? spec.start, settings);
    if (cell === undefined) return stops;
    stops.push(latticeCellCenter(lattice, cell));
  }
}

it('spirals up around the boundary while the inside is unknown', () => {
  const stops = spiralRound(([x, y]) => Math.hypot(x, y) > 7);
  const heights = stops.map(([, , z]) => z);
  expect(heights).toEqual(heights.toSorted((a, b) => a - b));
  expect(new Set(stops.map(([x, y, z]) => [x > 0, y > 0, z].join())).size).toBe(4 * 3);
  expect(stops.filter((stop) => boxContains(tower, stop) || !boxContains(tower, stop, 2.5))).toEqual([]);
});

it('does not fly round what is known, unless told to', () => {
  expect(spiralRound(() => true, { ...DEFAULT_XXH, minFrontier: 0 })).toHaveLength(3 * 12);
  expect(spiralRound(() => true)).toEqual([]);
});

it("blocks every neighbour's voxel, and the next voxel of those that go first by role or name", () => {
  const fleet = [
    photographer('m', [0, 0, 4]),
    explorer('z', [4, 0, 4]),
    photographer('a', [-4, 0, 4]),
    photographer('x', [0, 4, 4]),
  ];
  const lattice = regionLattice(tower, 2.5);
  const others = fleet.slice(1);
  const [present, next] = [0, 2.5].map((up) =>
    others.map(({ start: [x, y, z] }) => cellHolding(lattice, [x, y, z + up])),
  );
  const messages = others.flatMap(({ name }, i) =>
    new RightOfWayRule({ ...briefingOf(fleet, [tower]), self: name })
      .announce(lattice, next[i])
      .map((message) => ({ ...message, from: name, sentAtS: 0 })),
  );
  const rules = new RightOfWayRule(briefingOf(fleet, [tower]));
  rules.listen({ messages });
  const [self, ...neighbors] = fleet.map(({ name, start }) => ({ name, odometry: { position: start } as Odometry }));
  expect(rules.blockedCells(lattice, { odometry: self.odometry, neighbors })).toEqual(
    new Set([...present, next[0], next[1]]),
  );
});
