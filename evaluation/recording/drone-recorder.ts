import { Mapper } from '../../onboard/map/mapper.js';
import type { VoxelMap } from '../../onboard/map/voxel-map.js';
import type { SimulatedDrone } from '../../src/flight/drone.js';
import type { Mission } from '../../src/mission/mission.js';
import { sharpDepthM } from '../../src/protocol/optics.js';
import { Columns } from './columns.js';
import { MapRecorder } from './map-recorder.js';
import { OrdersRecorder } from './orders-recorder.js';
import { thousandths } from './positions.js';
import type { RecordedDrone, Track } from './recording.js';

/** Looking through a whole map costs far more than a tick does. */
const MAP_EVERY_FRAMES = 10;

const trackRow = ({ pose, gimbal }: SimulatedDrone): Record<keyof Track, number> => ({
  xMm: thousandths(pose.position[0]),
  yMm: thousandths(pose.position[1]),
  zMm: thousandths(pose.position[2]),
  yawMrad: thousandths(pose.yawRad),
  pitchMrad: thousandths(pose.pitchRad),
  rollMrad: thousandths(pose.rollRad),
  gimbalPitchMrad: thousandths(gimbal.pitchRad),
  gimbalYawMrad: thousandths(gimbal.yawRad),
});

/** A user's policy may keep something of another kind under the same name. */
function mapOf(node: object | undefined): VoxelMap | undefined {
  const map = (node as { map?: Partial<VoxelMap> } | undefined)?.map;
  return typeof map?.listOccupied === 'function' && map.grid ? (map as VoxelMap) : undefined;
}

/** One drone's part of a recording. */
export class DroneRecorder {
  private readonly drone: SimulatedDrone;
  private readonly track = new Columns(
    'xMm',
    'yMm',
    'zMm',
    'yawMrad',
    'pitchMrad',
    'rollMrad',
    'gimbalPitchMrad',
    'gimbalYawMrad',
  );
  private readonly captures = new Columns('frames', 'points', 'scoresPerMille', 'sharpnessPerMille');
  private readonly orders = new OrdersRecorder();
  private readonly deliveryFrames: number[] = [];
  private readonly bestPerMille: Uint16Array;
  private capturedTotal = 0;
  private deliveredTotal = 0;
  private crash: RecordedDrone['crash'] = null;
  /** For a policy that shows no map: what the drone could know from its own percepts. */
  private readonly mapper: Mapper | undefined;
  private readonly mapLog: MapRecorder;

  constructor(
    private readonly mission: Mission,
    private readonly index: number,
    private readonly node: object | undefined,
  ) {
    this.drone = mission.drones[index];
    this.bestPerMille = new Uint16Array(mission.scene.points.positions.length / 3);
    let map = mapOf(node);
    if (!map) {
      this.mapper = new Mapper(mission.briefing(this.drone.spec.name));
      map = this.mapper.map;
    }
    this.mapLog = new MapRecorder(map);
  }

  add(frame: number): void {
    const { mission, drone } = this;
    this.track.push(trackRow(drone));
    if (this.crash) return this.orders.add(undefined, { rejected: false, cameraFired: false });
    const percept = mission.percept(drone.spec.name);
    const outcome = { rejected: percept.commandRejected, cameraFired: percept.cameraFired };
    this.orders.add(mission.simulation.commandedTo(this.index).flight, outcome, this.node);
    this.addScores(frame);
    const crash = mission.crashes.find(({ name }) => name === drone.spec.name);
    if (crash) this.crash = { frame, other: crash.other };
    else this.mapper?.update(percept);
    if (frame % MAP_EVERY_FRAMES === 0 || crash || mission.ended) this.mapLog.sample(frame);
  }

  toRecord(): RecordedDrone {
    const { name, role, flight, camera } = this.drone.spec;
    const { mountM, horizontalFovDeg, verticalFovDeg, focalLengthM, pixelSizeM, desiredMmPerPixel, exposureS } = camera;
    const optics = { focalLengthM, pixelSizeM, desiredMmPerPixel, exposureS };
    return {
      name,
      role,
      radiusM: flight.radiusM,
      camera: { mountM, horizontalFovDeg, verticalFovDeg, sharpDepthM: sharpDepthM(camera), optics },
      track: this.track.toRecord(),
      ...this.orders.toRecord(),
      captures: this.captures.toRecord(),
      deliveryFrames: Int32Array.from(this.deliveryFrames),
      crash: this.crash,
      map: this.mapLog.toRecord(),
    };
  }

  private addScores(frame: number): void {
    const { captured, delivered } = this.mission.scoreboard.drones[this.index];
    if (delivered.total > this.deliveredTotal) this.deliveryFrames.push(frame);
    this.deliveredTotal = delivered.total;
    if (captured.total === this.capturedTotal) return;
    this.capturedTotal = captured.total;
    for (let point = 0; point < captured.scores.length; point++) {
      const perMille = thousandths(captured.scores[point]);
      if (perMille <= this.bestPerMille[point]) continue;
      this.bestPerMille[point] = perMille;
      const sharpnessPerMille = thousandths(captured.blurQualities[point]);
      this.captures.push({ frames: frame, points: point, scoresPerMille: perMille, sharpnessPerMille });
    }
  }
}
