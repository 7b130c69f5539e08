import { vec3 } from 'gl-matrix';
import type { Codec } from '../../agents/learned/codec.js';
import { resolveAgentConfig, stationProgram } from '../../envs/node/agent-config.js';
import { AgentNode } from '../../envs/node/agent-node.js';
import { GUIDED, VIEWPOINT } from '../../envs/node/index.js';
import type { Goal } from '../../onboard/autopilot/candidate.js';
import { InputError } from '../../src/core/errors.js';
import { Random } from '../../src/core/random.js';
import { clamp, radians, wrapAngle } from '../../src/core/scalar.js';
import { add, distance, dot, lerp, normalize, scale, subtract, ZERO, type Vec3 } from '../../src/core/vector.js';
import type { Message, OutgoingMessage } from '../../src/protocol/message.js';
import { sharpDepthM } from '../../src/protocol/optics.js';
import type { Percept } from '../../src/protocol/percept.js';
import type { Briefing, NodePolicy } from '../../src/protocol/policy.js';
import { TICK_S, type DroneSpec } from '../../src/protocol/specs.js';
import type { Example } from '../experience.js';

/** All that one node perceived in a mission. */
export interface PerceptLog {
  readonly briefing: Briefing;
  readonly percepts: Percept[];
}

/**
 * Makes examples for behaviour cloning from a mission that any planner flew. Each drone's percepts are replayed to a
 * student, and each of its decisions is labelled with the action that best matches what the teacher did next. The
 * students' messages travel over the logged links.
 */
export function relabel(logs: readonly PerceptLog[], codec: Codec, seed: number, onTick?: () => void): Example[] {
  const examples: Example[] = [];
  const station = stationProgram(resolveAgentConfig(codec.options));
  const replayed = logs.map((log) => {
    const { briefing } = log;
    const random = new Random(seed, `student/${briefing.self}`);
    const isStation = briefing.self === briefing.station.name;
    return { ...log, program: isStation ? station?.(briefing, random) : student(log, codec, random, examples) };
  });
  let sent: (OutgoingMessage & Message)[] = [];
  for (let tick = 0; replayed.some(({ percepts }) => tick < percepts.length); tick++) {
    const arriving = sent;
    sent = replayed.flatMap(({ briefing: { self, station }, percepts, program }) => {
      const percept = percepts.at(tick);
      if (!percept || !program) return [];
      const linked = [...percept.neighbors.map(({ name }) => name), ...(percept.stationLinked ? [station.name] : [])];
      const messages = arriving.filter(
        ({ from, to }) => from !== self && linked.includes(from) && (to?.includes(self) ?? true),
      );
      const outgoing = program.act({ ...percept, messages }).messages ?? [];
      return outgoing.map((message) => ({ ...structuredClone(message), from: self, sentAtS: percept.timeS }));
    });
    onTick?.();
  }
  return examples;
}

function student({ briefing, percepts }: PerceptLog, codec: Codec, random: Random, examples: Example[]): NodePolicy {
  const config = resolveAgentConfig(codec.options);
  const { action: mode = 'velocity' } = codec.options;
  const { type, maxSpeedMps = Infinity } = (typeof mode === 'string' ? { type: mode } : mode) as {
    type?: string;
    maxSpeedMps?: number;
  };
  let node: AgentNode | undefined;
  let tick = -1;

  function matchingAction({ drone }: AgentNode): number | number[] {
    const [now, next] = [percepts[tick], percepts[tick + config.ticksPerStep]];
    if (type === 'velocity') return matchingVelocity(drone.spec, maxSpeedMps, now, next);
    if (type === 'guided') return matchingGuidance(drone.spec, now, next, percepts[tick + GOAL_AHEAD_TICKS] ?? next);
    if (type === 'viewpoint') {
      return matchingViewpoint(drone.candidates(), percepts.slice(tick, tick + RELABEL_WINDOW_S / TICK_S));
    }
    throw new InputError('A teacher for this action mode must be made by actorPolicy, with the same mode.');
  }
  let last: Example | undefined;

  return {
    act(percept) {
      tick++;
      node?.sense(percept);
      node ??= new AgentNode(config, briefing, random, percept);
      if (node.takesAction && tick + config.ticksPerStep < percepts.length) {
        // The teacher sends no vector, so that part of the action is zero.
        const input = codec.encode(node.observation(), last);
        const action = codec.label(input, matchingAction(node), null);
        examples.push((last = { input, action }));
        node.act(node.check(codec.decode(input, action, new Float32Array(config.settings.messageWidth))));
      }
      return node.command();
    },
  };
}

/** How much of the teacher's later flight a label is matched to: about the time from one decision to the next. */
export const RELABEL_WINDOW_S = 3;
/** Converts a difference in viewing direction, 1 − cos(angle), to metres of position error. */
const LOOK_WEIGHT_M = 1;

function cameraDirection({ odometry, gimbal }: Percept): Vec3 {
  const yawRad = odometry.yawRad + gimbal.yawRad;
  const level = Math.cos(gimbal.pitchRad);
  return [level * Math.cos(yawRad), level * Math.sin(yawRad), -Math.sin(gimbal.pitchRad)];
}

/** The candidate whose straight flight and view come closest to `flown`, which begins at the decision. */
export function matchingViewpoint(
  candidates: readonly Pick<Goal, 'position' | 'lookAt' | 'travelS'>[],
  flown: readonly Percept[],
): number {
  const [{ odometry, timeS }] = flown;
  const looked = cameraDirection(flown[flown.length - 1]);
  const misses = candidates.map(({ position, lookAt, travelS }) => {
    const offM = flown.reduce((sum, then) => {
      const planned = lerp(odometry.position, position, Math.min(1, (then.timeS - timeS) / Math.max(travelS, 1e-3)));
      return sum + distance(planned, then.odometry.position);
    }, 0);
    return offM / flown.length + LOOK_WEIGHT_M * (1 - dot(looked, normalize(subtract(lookAt, position))));
  });
  return candidates.length === 0 ? VIEWPOINT.CONTINUE : VIEWPOINT.FIRST_CANDIDATE + misses.indexOf(Math.min(...misses));
}

/** The `velocity` action, with its trigger, that leads from one percept to a later one. */
export function matchingVelocity(
  { flight, camera }: DroneSpec,
  maxSpeedMps: number,
  from: Percept,
  to: Percept,
): number[] {
  const speedMps = Math.min(flight.maxSpeedMps, maxSpeedMps);
  const [forward, left, up] = vec3.rotateZ(new Float64Array(3), to.odometry.velocity, ZERO, -from.odometry.yawRad);
  const rateShare = (changeRad: number, limitDegPerS: number): number =>
    limitDegPerS > 0 ? changeRad / (to.timeS - from.timeS) / radians(limitDegPerS) : 0;
  return [
    forward / speedMps,
    left / speedMps,
    up / speedMps,
    rateShare(wrapAngle(to.odometry.yawRad - from.odometry.yawRad), flight.maxYawRateDegPerS),
    rateShare(to.gimbal.pitchRad - from.gimbal.pitchRad, camera.maxGimbalRateDegPerS),
    rateShare(to.gimbal.yawRad - from.gimbal.yawRad, camera.maxGimbalRateDegPerS),
    to.cameraFired ? 1 : -1,
  ].map((share) => clamp(share, -1, 1));
}

/** The `guided` mode slows as it nears its goal. Its mean speed over a step would reach the goal in this time. */
const GOAL_AHEAD_TICKS = 9;

/** The `guided` action whose goal is where the drone was `later`, and whose spot it had in sharp view `next`. */
export function matchingGuidance({ camera }: DroneSpec, now: Percept, next: Percept, later: Percept): number[] {
  const { position, yawRad } = now.odometry;
  const spot = add(next.odometry.position, scale(cameraDirection(next), sharpDepthM(camera)));
  const shares = (place: Vec3, unitM: number): number[] =>
    Array.from(vec3.rotateZ(new Float64Array(3), subtract(place, position), ZERO, -yawRad), (metres) =>
      clamp(metres / unitM, -1, 1),
    );
  return [...shares(later.odometry.position, GUIDED.GOAL_M), ...shares(spot, GUIDED.SPOT_M)];
}
