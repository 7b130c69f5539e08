import { describe, expect, test } from 'vitest';
import { cellCenter, cellOf } from '../../../onboard/core/grid.js';
import { BaselineMap } from '../../../agents/shared/baseline-map.js';
import { toPositions, weld } from '../../../evaluation/recording/positions.js';
import { Recorder } from '../../../evaluation/recording/recorder.js';
import { block } from '../../support/missions.js';
import { chart } from '../../support/planners.js';
import { flyWall, recordWall, wallMission } from '../../support/recording.js';

describe('Recorder', () => {
  const { mission, recording } = recordWall();

  test('leaves the result as it is', () => {
    const unrecorded = flyWall(wallMission());
    expect(mission.trajectoryHash).toBe(unrecorded.trajectoryHash);
    expect(mission.scoreboard.summary()).toEqual(unrecorded.scoreboard.summary());
    expect(mission.bytesSent).toBe(unrecorded.bytesSent);
  });

  test('has a frame for each tick, and ends on the exact Q', () => {
    expect(recording.q.length * recording.frameS).toBeCloseTo(mission.timeS, 9);
    expect(recording.q.at(-1)).toBe(mission.scoreboard.q);
    expect(mission.scoreboard.q).toBeGreaterThan(50);
  });

  test('notes who crashed, when and where', () => {
    const [{ timeS, position }] = mission.crashes;
    const frame = Math.round(timeS / recording.frameS) - 1;
    expect(recording.drones.map(({ crash }) => crash)).toEqual([null, null, { frame, other: null }]);
    expect(recording.drones[2].track.xMm.at(-1)).toBe(Math.round(1000 * position[0]));
  });

  test('builds a map from its own percepts for a policy that has none', () => {
    const [scout, rear] = recording.drones.map(({ map }) => Array.from(map.cells, (at) => cellCenter(map.grid, at)));
    expect(scout.length).toBeGreaterThan(40);
    expect(scout.filter(([x]) => Math.abs(x) > 1)).toEqual([]);
    // Behind the wall no keyframe arrives, so at first it knows only what its camera has found.
    const early = rear.filter((_, i) => recording.drones[1].map.frames[i] < 80);
    expect(early.length).toBeGreaterThan(20);
    expect(early.filter(([x]) => Math.abs(x - 4) > 1)).toEqual([]);
  });

  test('notes when a drone first knew each part of space', () => {
    const knownAt = (drone: number, x: number) => {
      const { grid, frames } = recording.drones[drone].map.known!;
      return frames[cellOf(grid, [x, 0, 3])];
    };
    expect(knownAt(0, -8)).toBeGreaterThanOrEqual(0);
    expect(knownAt(0, -8)).toBeLessThan(80);
    // The wall hides its far side from the explorer's LiDAR, and the photographer there gets no keyframe before 8 s.
    expect(knownAt(0, 6)).toBe(-1);
    expect(knownAt(1, -8) === -1 || knownAt(1, -8) >= 80).toBe(true);
  });

  test("takes a policy's own map, with the time at which each cell was first known", () => {
    const flown = wallMission();
    const { airspace } = new BaselineMap(flown.briefing('scout'));
    const { map } = airspace;
    const act = () => ({});
    const nodes = new Map<string, { act: typeof act; map: never }>([
      ['scout', { act, map: map as never }],
      ['rear', { act, map: new Map() as never }],
    ]);
    const [first, second, last] = [9, 11, 2].map((z) => cellOf(map.grid, [-8, 0, z]));
    const occupy = (cell: number) => chart(airspace, [cellCenter(map.grid, cell)], () => false);
    const mark = () => {
      if (flown.clock.ticks === 5) occupy(first);
      if (flown.clock.ticks === 15) chart(airspace);
      if (flown.clock.ticks === 25) occupy(second);
      if (flown.ended) occupy(last);
    };
    const { drones, q } = recordWall(flown, mark, nodes).recording;
    expect([...drones[0].map.cells]).toEqual([first, second, last]);
    expect([...drones[0].map.frames]).toEqual([10, 30, q.length - 1]);
    expect(drones[1].map).toEqual(recording.drones[1].map);
  });

  test('refuses a missed tick, and a recording of nothing', () => {
    const late = wallMission();
    late.tick();
    late.tick();
    expect(() => new Recorder({ policy: 'p' }).onTick(late)).toThrow('each tick');
    expect(() => new Recorder({ policy: 'p' }).finish()).toThrow('Nothing has been recorded');
  });
});

test('welding keeps every triangle and stores each corner once', () => {
  const corners = Float32Array.from(block([-0.0001, -6.25, 0], [4, 6, 10.001]));
  const { vertices, triangles } = weld(corners);
  expect(vertices.xMm).toHaveLength(8);
  for (const axis of ['xMm', 'yMm', 'zMm'] as const) {
    expect(triangles.map((vertex) => vertices[axis][vertex])).toEqual(toPositions(corners)[axis]);
  }
});
