// The observations that need no map. The files of `../observations` name their features, in the same order.
import { givenFlag } from '../../../src/core/kernel/host';
import { Ranking } from '../../../src/core/kernel/lists';
import { atan2, PI } from '../../../src/core/kernel/scalar';
import { length, scale, subtract, xOf, yOf, zOf } from '../../../src/core/kernel/vector';
import { DEPTH_UNIT_M, FAR_M, LONG_MISSION_S, SPEED_MPS } from '../units';
import { Observer } from './observer';

const SCORE_UNIT: f64 = 100;

export class OdometryObserver extends Observer {
  private readonly located: bool = givenFlag('position');

  protected describe(): void {
    const odometry = this.computer.percept.odometry;
    if (this.located) {
      this.add(odometry.x / FAR_M);
      this.add(odometry.y / FAR_M);
      this.add(odometry.z / FAR_M);
    } else this.addZeros(3);
    this.addVector(odometry.velocity, SPEED_MPS);
    this.addAngle(odometry.yawRad);
    this.add(odometry.rollRad);
    this.add(odometry.pitchRad);
    this.add(odometry.wx / PI);
    this.add(odometry.wy / PI);
    this.add(odometry.wz / PI);
  }
}

export class GimbalObserver extends Observer {
  private readonly showsDepth: bool = givenFlag('sharpDepth');
  private fired: bool = false;

  update(): void {
    this.fired = this.computer.percept.cameraFired != 0 || (this.fired && !this.computer.startsStep);
  }

  protected describe(): void {
    const gimbal = this.computer.percept.gimbal;
    const camera = this.computer.briefing.spec.camera;
    this.addShare(gimbal.pitchRad, camera.maxPitchRad);
    this.addShare(gimbal.yawRad, camera.maxYawRad);
    this.addShare(gimbal.pitchRateRadPerS, camera.maxRateRadPerS);
    this.addShare(gimbal.yawRateRadPerS, camera.maxRateRadPerS);
    this.addFlag(this.fired);
    if (this.showsDepth) this.add(camera.sharpDepthM / DEPTH_UNIT_M);
  }

  /** A gimbal may be fixed, with a limit of zero. */
  private addShare(value: f64, limit: f64): void {
    this.add(limit > 0 ? value / limit : 0);
  }
}

export class MissionObserver extends Observer {
  private readonly showsBoxes: bool = givenFlag('shown');
  private readonly nearestFirst: Ranking = new Ranking();

  protected describe(): void {
    const percept = this.computer.percept;
    const briefing = this.computer.briefing;
    const position = this.computer.position;
    const toStation = subtract(briefing.roster.station.position.rounded, position);
    this.add(percept.timeLeftS / briefing.roster.budgetS);
    this.add(percept.timeLeftS / LONG_MISSION_S);
    this.addFlag(briefing.spec.isExplorer);
    this.add(percept.stationLinked);
    this.addVector(toStation, FAR_M);
    this.add(length(toStation) / FAR_M);
    this.addAngle(atan2(yOf(toStation), xOf(toStation)) - percept.odometry.yawRad);
    this.add(percept.undeliveredScore / SCORE_UNIT);

    const boxes = briefing.roster.boxes;
    const ranking = this.nearestFirst;
    ranking.clear();
    for (let i = 0; i < boxes.length && this.showsBoxes; i++) ranking.add(i, boxes[i].distanceTo(position));
    for (let row = 0; row < min(this.rows, ranking.length); row++) {
      const box = boxes[ranking[row]];
      this.beginRow();
      this.addOffset(box.center, FAR_M);
      this.addVector(scale(box.axis(0), xOf(box.halfSize)), FAR_M);
      this.addVector(scale(box.axis(1), yOf(box.halfSize)), FAR_M);
      this.addVector(scale(box.axis(2), zOf(box.halfSize)), FAR_M);
      this.add(box.distanceTo(position) / FAR_M);
    }
  }
}
