import { given, givenCount, givenIfAny, givenPoint } from '../../core/kernel/host';
import { Point } from '../../core/kernel/point';
import { GaussMarkovNoise, Random } from '../../core/kernel/random';
import {
  HAS_ACCELERATION,
  HAS_FLIGHT,
  HAS_POSITION,
  HAS_TRIGGER,
  HAS_VELOCITY,
  HAS_YAW,
} from '../../protocol/command-parts';
import { CONTROL_STEP_S, CONTROL_STEPS_PER_TICK } from '../../protocol/constants';
import { Controls } from '../../protocol/kernel/command';
import { GimbalState } from '../../protocol/kernel/percept';
import { Roster } from '../../protocol/kernel/specs';
import { Flight } from './flight';
import { Airframe, GazeboFlight } from './gazebo/flight';
import { Gimbal } from './gimbal';
import { IdealFlight } from './ideal/flight';

/** Near the ground, vertical gusts are about half as strong as horizontal ones. */
const VERTICAL_GUST_SHARE = 0.5;
const GUST_STREAM = 0;

function gustsIfAny(): GaussMarkovNoise | null {
  const gustMps = given('gustMps');
  if (gustMps == 0) return null;
  const random = new Random(given('seed'), GUST_STREAM);
  return new GaussMarkovNoise(gustMps, VERTICAL_GUST_SHARE * gustMps, given('gustTimeS'), CONTROL_STEP_S, random);
}

/** The true state of one drone: its flight model, gimbal, wind and delayed commands. `../drone.ts` reads the first six fields. */
export class SimulatedDrone {
  distanceM: f64 = 0;
  alive: i32 = 1;
  commandRejected: i32 = 0;
  idleTicks: i32 = 0;
  readonly flight: Flight;
  readonly gimbal: Gimbal;
  /** The camera's trigger, in the last command that has arrived. */
  triggered: bool = false;
  /** The whole fleet shares the mean wind, and each drone has gusts of its own. */
  private readonly meanWindMps: Point = givenPoint('meanWindMps');
  private readonly gusts: GaussMarkovNoise | null = gustsIfAny();
  private readonly windMps: Point = new Point();
  private readonly latencySteps: i32 = givenCount('latencySteps');
  /** A ring of the commands of the last ticks. */
  private readonly sent: StaticArray<Controls>;
  private steps: i32 = 0;

  constructor(roster: Roster, index: i32, gimbal: GimbalState) {
    const airframe = givenIfAny<Airframe>('airframe');
    this.flight = airframe ? <Flight>new GazeboFlight(roster, index, airframe) : <Flight>new IdealFlight(roster, index);
    this.gimbal = new Gimbal(roster.fleet[index].camera, gimbal);
    this.sent = new StaticArray<Controls>(givenCount('latencySteps') / CONTROL_STEPS_PER_TICK + 1);
    for (let i = 0; i < this.sent.length; i++) this.sent[i] = new Controls();
  }

  /** Call once a tick. */
  accept(controls: Controls): void {
    const copy = this.sentIn(this.steps);
    copy.copy(controls);
    this.commandRejected = i32(this.flight.rejects(controls));
    if (!this.commandRejected) return;
    copy.parts &= ~(HAS_FLIGHT | HAS_POSITION | HAS_VELOCITY | HAS_ACCELERATION | HAS_YAW);
    copy.vx = copy.vy = copy.vz = copy.ax = copy.ay = copy.az = 0;
  }

  /** Flies one control step, and says whether the drone hit the structure in the air. */
  step(): bool {
    const flight = this.flight;
    const sentStep = this.steps++ - this.latencySteps;
    if (sentStep >= 0 && sentStep % CONTROL_STEPS_PER_TICK == 0) this.obey(this.sentIn(sentStep));
    const gusts = this.gusts;
    const crashed = flight.step(
      gusts ? this.windMps.copy(this.meanWindMps).addScaled(gusts.step(), 1) : this.meanWindMps,
    );
    this.gimbal.step();
    this.distanceM += flight.previous.distanceTo(flight.pose);
    return crashed;
  }

  /** The wreck stays where it is, and is no obstacle. */
  kill(): void {
    this.alive = 0;
    this.flight.halt();
    this.gimbal.halt();
  }

  private sentIn(step: i32): Controls {
    return this.sent[this.sent.length == 1 ? 0 : (step / CONTROL_STEPS_PER_TICK) % this.sent.length];
  }

  private obey(controls: Controls): void {
    this.flight.accept(controls);
    this.gimbal.accept(controls);
    this.triggered = controls.has(HAS_TRIGGER);
  }
}
