import { enter, leave } from '../../core/kernel/host';
import { SimulatedDrone } from '../../flight/kernel/drone';
import { passesCameraRay } from '../../flight/kernel/referee';
import { Port } from '../../protocol/kernel/port';
import { Camera, InterestPoints } from '../../scoring/kernel/camera';
import { DroneSensors } from '../../sensors/kernel/drone-sensors';

/** One drone of a mission: its body, its sensors and its camera. `../../flight/drone.ts` reads the first three fields. */
export class Member {
  readonly drone: SimulatedDrone;
  readonly sensors: DroneSensors;
  readonly camera: Camera;
  /** Its own best score on each point. */
  private readonly best: StaticArray<f32>;
  private readonly hasOfficialRay: bool;

  constructor(
    private readonly port: Port,
    private readonly points: InterestPoints,
  ) {
    const spec = port.roster.fleet[port.index];
    const hasAirframe = enter('airframe');
    if (hasAirframe) leave();
    this.hasOfficialRay = hasAirframe;
    this.drone = new SimulatedDrone(port.roster, port.index, port.percept.gimbal);
    this.sensors = new DroneSensors(spec, port.percept);
    this.camera = new Camera(spec.camera, points);
    this.best = new StaticArray<f32>(points.count);
    this.drone.flight.describe(this.sensors.truth);
  }

  /** Fires the camera, if it is due, and turns the LiDAR. Returns whether the image improved on any point. */
  sense(tick: i32): bool {
    const percept = this.port.percept;
    this.drone.flight.describe(this.sensors.truth);
    percept.cameraFired = i32(this.sensors.shutter.fires(tick, this.drone.triggered));
    percept.detections.clear();
    if (percept.cameraFired) this.capture();
    this.sensors.measure(tick);
    return percept.detections.length > 0;
  }

  crash(): void {
    this.drone.kill();
    this.drone.flight.describe(this.sensors.truth);
    this.sensors.switchOff();
  }

  private capture(): void {
    const sightings = this.camera.sightings;
    this.camera.capture(this.sensors.truth, this.port.percept.gimbal, this.best);
    let kept = 0;
    for (let i = 0; i < sightings.length; i++) {
      const sighting = sightings[i];
      if (this.hasOfficialRay && !passesCameraRay(this.port.index, sighting.point)) continue;
      sightings.swap(kept++, i);
      this.best[sighting.point] = sighting.score;
      this.detect(sighting.point, sighting.score);
    }
    sightings.length = kept;
  }

  /** Detections are sorted by position, so that their order tells nothing of the list of points. */
  private detect(point: i32, score: f32): void {
    const detections = this.port.percept.detections;
    const detection = detections.next();
    detection.position = this.points.position(point);
    detection.normal = this.points.normal(point);
    detection.score = score;
    for (let at = detections.length - 1; at > 0 && precedes(detection.position, detections[at - 1].position); at--) {
      detections.swap(at - 1, at);
    }
  }
}

/** By x, then y, then z. */
function precedes(a: v128, b: v128): bool {
  return ctz(i32x4.bitmask(f32x4.lt(a, b))) < ctz(i32x4.bitmask(f32x4.gt(a, b)));
}
