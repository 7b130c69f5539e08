import type { Random } from '../../src/core/random.js';
import { radians } from '../../src/core/scalar.js';
import { limit } from '../../src/core/vector.js';
import type { Command } from '../../src/protocol/command.js';
import { ownSpec, type NodePolicy, type Policy } from '../../src/protocol/policy.js';
import type { DroneSpec } from '../../src/protocol/specs.js';

/** A command drawn anew in each tick would average out to a hover. */
const HOLD_TICKS = 20;
const SPEED_SHARE = 0.4;

function drawCommand({ flight, camera }: DroneSpec, random: Random): Command {
  const speedMps = SPEED_SHARE * flight.maxSpeedMps;
  const within = (bound: number): number => random.uniform(-bound, bound);
  return {
    flight: {
      velocity: limit([within(speedMps), within(speedMps), within(speedMps)], speedMps),
      yawRad: within(Math.PI),
    },
    gimbal: {
      mode: 'angle',
      pitchRad: within(radians(camera.maxGimbalPitchDeg)),
      yawRad: within(radians(camera.maxGimbalYawDeg)),
    },
    trigger: true,
  };
}

class RandomDrone implements NodePolicy {
  private command: Command = {};
  private ticks = 0;

  constructor(
    private readonly spec: DroneSpec,
    private readonly random: Random,
  ) {}

  act(): Command {
    if (this.ticks++ % HOLD_TICKS === 0) this.command = drawCommand(this.spec, this.random);
    return this.command;
  }
}

/** Returns a policy that flies a blind random walk, with a new command every 2 s. It may well crash. */
export function randomPolicy(): Policy {
  return { name: 'random', drone: (briefing, random) => new RandomDrone(ownSpec(briefing), random) };
}
