import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../../src/core/errors.js';
import { length } from '../../src/core/vector.js';
import { startsClock } from '../../src/mission/clock.js';
import { physicsOf } from '../../src/mission/rules.js';
import type { Scene } from '../../src/mission/scene.js';
import { hasLink } from '../../src/radio/line-of-sight.js';
import { cameraRigOf, scoreCapture } from '../../src/scoring/capture.js';
import { Scoreboard } from '../../src/scoring/scoreboard.js';
import { quote, suggest } from '../../files/wording.js';
import type { LogEntry } from './read.js';

/** Time stamps may be seconds since 1970, which are no finer than this. */
const STAMP_ROUNDING_S = 1e-6;
/** Stamps from a real system jitter, so only images at under this share of the camera's interval are too frequent. */
const HASTY_SHARE = 0.75;

export interface LogScore {
  readonly scoreboard: Scoreboard;
  /** Lines that were left out, since they come after the budget or after their drone's crash. */
  readonly late: number;
  readonly afterCrash: number;
  /** Images that follow the last sooner than the camera can fire. They count all the same. */
  readonly hasty: number;
}

function droneOf(scene: Scene, { agent, where }: LogEntry): number {
  const names = scene.fleet.map((drone) => drone.name);
  if (agent === undefined) throw new InputError(`${where}: agent: is missing. Give one of: ${names.join(', ')}.`);
  if (names.includes(agent)) return names.indexOf(agent);
  throw new InputError(`${where}: agent: the scenario has no drone called ${quote(agent)}. ${suggest(agent, names)}`);
}

/** Each line on its own, as `[point index, score]` in order of index. Its agent matters only if cameras or hulls differ. */
export function scoreEachCapture(scene: Scene, entries: readonly LogEntry[]): [number, number][][] {
  const rigs = scene.fleet.map((drone) => cameraRigOf(drone, physicsOf(scene)));
  const alike = rigs.every((rig) => isDeepStrictEqual(rig, rigs[0]));
  return entries.map((entry) => {
    const rig = rigs[alike ? 0 : droneOf(scene, entry)];
    const sightings = entry.trigger && !entry.crashed ? scoreCapture(scene, rig, entry.body, entry.gimbal) : [];
    return sightings.sort((a, b) => a.point - b.point).map(({ point, score }) => [point, score]);
  });
}

/** The lines in order of time, under the rules of a mission: the budget, direct links to the station, and crashes. */
export function scoreFlight(scene: Scene, entries: readonly LogEntry[]): LogScore {
  const lines = entries.map((entry) => {
    if (entry.timeS === undefined) throw new InputError(`${entry.where}: t: is missing. Give the time in seconds.`);
    return { ...entry, timeS: entry.timeS, drone: droneOf(scene, entry) };
  });
  lines.sort((a, b) => a.timeS - b.timeS);
  const takeOff = lines.find(({ body }) => startsClock(body.position[2], length(body.velocity)));
  const endS = (takeOff?.timeS ?? Infinity) + scene.budgetS + STAMP_ROUNDING_S;
  const inTime = lines.filter(({ timeS }) => timeS <= endS);

  const { fleet, rules } = scene;
  const scoreboard = new Scoreboard(scene.points.positions.length / 3, fleet.length, rules.crashRule);
  const rigs = fleet.map((drone) => cameraRigOf(drone, physicsOf(scene)));
  const lastImageS = fleet.map(() => -Infinity);
  let afterCrash = 0;
  let hasty = 0;
  for (const { drone, timeS, body, gimbal, trigger, crashed } of inTime) {
    const { camera, antennaOffsetM } = fleet[drone];
    const own = scoreboard.drones[drone];
    if (own.crashed) {
      afterCrash++;
    } else if (crashed) {
      scoreboard.crash(drone);
    } else {
      if (trigger) {
        if (timeS - lastImageS[drone] < HASTY_SHARE * camera.triggerIntervalS) hasty++;
        lastImageS[drone] = timeS;
        scoreboard.record(drone, scoreCapture(scene, rigs[drone], body, gimbal, own.captured.scores));
      }
      if (hasLink(scene, scene.station, { position: body.position, antennaOffsetM }, rules.radio.rangeM)) {
        scoreboard.deliver(drone);
      }
    }
  }
  return { scoreboard, late: lines.length - inTime.length, afterCrash, hasty };
}
