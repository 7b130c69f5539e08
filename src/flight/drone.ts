import { distance, vectorAt, type Vec3 } from '../core/vector.js';
import type { Geometry } from '../geometry/geometry.js';
import type { Command } from '../protocol/command.js';
import type { Disturbances, DroneSpec, Physics } from '../protocol/specs.js';
import type { RigidBody, DroneContacts, FlightModel } from './flight-model.js';
import { GazeboFlight, HullContacts } from './gazebo/flight.js';
import { Gimbal } from './gimbal.js';
import { IdealFlight, SphereContacts } from './ideal/flight.js';
import { controlStepsAtLeast } from './timing.js';
import { Wind } from './wind.js';

type Controls = Pick<Command, 'flight' | 'gimbal' | 'trigger'>;

/** The true state of one drone: its flight model, gimbal, wind and delayed commands. */
export class SimulatedDrone {
  readonly body: RigidBody;
  readonly gimbal: Gimbal;
  alive = true;
  commandRejected = false;
  /** The camera's trigger, in the last command that has arrived. */
  triggered = false;
  distanceM = 0;
  private readonly wind: Wind;
  private readonly latencySteps: number;
  /** Commands on their way, oldest first, with the control step in which each arrives. */
  private readonly pending: { step: number; controls: Controls }[] = [];
  private steps = 0;

  constructor(
    readonly spec: DroneSpec,
    readonly flight: FlightModel,
    disturbances: Disturbances,
    seed: number,
  ) {
    this.body = flight.body;
    this.gimbal = new Gimbal(spec.camera);
    this.wind = new Wind(disturbances, seed, spec.name);
    this.latencySteps = controlStepsAtLeast(disturbances.commandLatencyS);
  }

  accept({ flight, gimbal, trigger }: Command = {}): void {
    this.commandRejected = flight !== undefined && this.flight.rejects(flight);
    const controls = { flight: this.commandRejected ? undefined : flight, gimbal, trigger };
    if (this.latencySteps === 0) this.obey(controls);
    // A policy may reuse the arrays of its command.
    else this.pending.push({ step: this.steps + this.latencySteps, controls: copyOf(controls) });
  }

  /** Flies one control step, and says whether the drone hit the structure in the air. */
  step(geometry: Geometry): boolean {
    const { flight, pending } = this;
    if (pending.length > 0 && pending[0].step === this.steps) this.obey(pending.splice(0, 1)[0].controls);
    this.steps++;
    const crashed = flight.step(geometry, this.wind.step());
    this.gimbal.step();
    this.distanceM += distance(flight.previous, this.body.position);
    return crashed;
  }

  /** The wreck stays where it is, and is no obstacle. */
  kill(): void {
    this.alive = false;
    this.body.halt();
    this.gimbal.pitch.rateRadPerS = this.gimbal.yaw.rateRadPerS = 0;
  }

  private obey({ flight, gimbal, trigger }: Controls): void {
    this.flight.accept(flight);
    this.gimbal.accept(gimbal);
    this.triggered = trigger === true;
  }
}

function copyOf({ flight, gimbal, trigger }: Controls): Controls {
  const copy = (vector?: Vec3): Vec3 | undefined => vector && vectorAt(vector, 0);
  return {
    flight: flight && {
      position: copy(flight.position),
      velocity: copy(flight.velocity),
      acceleration: copy(flight.acceleration),
      yawRad: flight.yawRad,
    },
    gimbal: gimbal && { ...gimbal },
    trigger,
  };
}

/** The flight of each drone of a fleet under one physics, and the test of their contacts with each other. */
export function flightModelsOf(
  physics: Physics,
  geometry: Geometry,
  fleet: readonly DroneSpec[],
): { flights: readonly FlightModel[]; contacts: DroneContacts } {
  if (physics === 'gazebo') {
    const flights = fleet.map((spec) => new GazeboFlight(geometry, spec));
    return { flights, contacts: new HullContacts(flights) };
  }
  const flights = fleet.map((spec) => new IdealFlight(geometry, spec));
  return { flights, contacts: new SphereContacts(flights) };
}
