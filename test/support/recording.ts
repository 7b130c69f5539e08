import { Mission, type Commands } from '../../src/mission/mission.js';
import type { CrashRule } from '../../src/mission/scene.js';
import type { NodePolicy } from '../../src/protocol/policy.js';
import { Recorder } from '../../evaluation/recording/recorder.js';
import { block, explorer, photographer, sceneOf } from './missions.js';

export const MARKUP = '</script><b>';
export const FORMULA = '=1+1';

/**
 * A wall with points on both faces. `scout` sees the front. `rear` sees the back, out of the station's sight until it
 * climbs at 8 s. The drone called MARKUP sees the top of the front, and then flies into the wall at 14 s.
 */
export function wallMission(crashRule: CrashRule = 'forfeit') {
  const face = (x: number) =>
    Array.from({ length: 11 * 9 }, (_, i) => [x, (i % 11) - 5, 1 + Math.floor(i / 11), 1, 0, 0]);
  const scene = sceneOf({
    fleet: [
      explorer('scout', [-4, -2, 0.1]),
      { ...photographer('rear', [10, 0, 0.1]), startYawRad: Math.PI },
      photographer(MARKUP, [-5, 3, 0.1]),
    ],
    triangles: block([0, -6, 0], [4, 6, 10]),
    points: [...face(0), ...face(4)],
    budgetS: 18,
    rules: { crashRule },
  });
  return new Mission({ ...scene, name: FORMULA }, { seed: 3, profile: 'fast' });
}

export function flyWall(mission: Mission, afterTick = () => {}) {
  const script = (timeS: number): Commands => ({
    scout: { flight: { position: [-4, -2, 3] } },
    rear: { flight: { position: [10, 0, timeS < 8 ? 4 : 30] } },
    [MARKUP]: { flight: { position: [timeS < 14 ? -5 : 2, 3, 8] } },
  });
  while (!mission.ended) {
    mission.tick(script(mission.timeS));
    afterTick();
  }
  return mission;
}

export function recordWall(mission = wallMission(), afterTick = () => {}, nodes?: Map<string, NodePolicy>) {
  const recorder = new Recorder({ policy: MARKUP });
  flyWall(mission, () => {
    afterTick();
    recorder.onTick(mission, nodes);
  });
  return { mission, recording: recorder.finish() };
}
