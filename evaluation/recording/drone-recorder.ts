import { Mapper } from '../../onboard/map/mapper.js';
import type { VoxelMap } from '../../onboard/map/voxel-map.js';
import type { SimulatedDrone } from '../../src/flight/drone.js';
import type { Mission } from '../../src/mission/mission.js';
import { sharpDepthM } from '../../src/protocol/optics.js';
import type { NodePolicy } from '../../src/protocol/policy.js';
import { thousandths } from './positions.js';
import type { RecordedDrone, Track, OwnMap } from './recording.js';

/** Looking through a whole map costs far more than a tick does. */
const MAP_EVERY_FRAMES = 10;

const TRACK: Record<keyof Track, (drone: SimulatedDrone) => number> = {
  xMm: ({ body }) => body.x,
  yMm: ({ body }) => body.y,
  zMm: ({ body }) => body.z,
  yawMrad: ({ body }) => body.yawRad,
  pitchMrad: ({ body }) => body.pitchRad,
  rollMrad: ({ body }) => body.rollRad,
  gimbalPitchMrad: ({ gimbal }) => gimbal.pitch.angleRad,
  gimbalYawMrad: ({ gimbal }) => gimbal.yaw.angleRad,
};

/** A user's policy may keep something of another kind under the same name. */
function mapOf(node: NodePolicy | undefined): VoxelMap | undefined {
  const map = (node as { map?: Partial<VoxelMap> } | undefined)?.map;
  return map?.occupied?.words instanceof Int32Array && map.grid ? (map as VoxelMap) : undefined;
}

const columnsOf = <Name extends string>(lists: Record<Name, number[]>): Record<Name, Int32Array> =>
  Object.fromEntries(Object.entries<number[]>(lists).map(([name, list]) => [name, Int32Array.from(list)])) as Record<
    Name,
    Int32Array
  >;

/** One drone's part of a recording. */
export class DroneRecorder {
  private readonly drone: SimulatedDrone;
  private readonly track = Object.fromEntries(Object.keys(TRACK).map((name) => [name, [] as number[]]));
  private readonly captures = { frames: [] as number[], points: [] as number[], scoresPerMille: [] as number[] };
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
    node: NodePolicy | undefined,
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
    for (const [name, read] of Object.entries(TRACK)) this.track[name].push(thousandths(read(drone)));
    if (this.crash) return;
    this.addScores(frame);
    const crash = mission.crashes.find(({ name }) => name === drone.spec.name);
    if (crash) this.crash = { frame, other: crash.other };
    else this.mapper?.update(mission.percept(drone.spec.name));
    if (frame % MAP_EVERY_FRAMES === 0 || crash || mission.ended) this.mapLog.sample(frame);
  }

  toRecord(): RecordedDrone {
    const { name, role, flight, camera } = this.drone.spec;
    const { mountM, horizontalFovDeg, verticalFovDeg } = camera;
    return {
      name,
      role,
      radiusM: flight.radiusM,
      camera: { mountM, horizontalFovDeg, verticalFovDeg, sharpDepthM: sharpDepthM(camera) },
      track: columnsOf(this.track) as Track,
      captures: columnsOf(this.captures),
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
      this.captures.frames.push(frame);
      this.captures.points.push(point);
      this.captures.scoresPerMille.push(perMille);
    }
  }
}

/** Notes when each cell of a drone's map is first seen to be occupied. It only reads the map. */
export class MapRecorder {
  private readonly noted: Int32Array;
  private readonly frames: number[] = [];
  private readonly cells: number[] = [];

  constructor(private readonly map: VoxelMap) {
    this.noted = new Int32Array(map.occupied.words.length);
  }

  sample(frame: number): void {
    const { noted } = this;
    const { occupied } = this.map;
    const cells: number[] = [];
    for (let word = 0; word < noted.length; word++) {
      for (let news = occupied.words[word] & ~noted[word]; news !== 0; news &= news - 1) {
        cells.push(occupied.indexOf(32 * word + 31 - Math.clz32(news & -news)));
      }
    }
    noted.set(occupied.words);
    // In order, they compress better.
    for (const cell of cells.sort((a, b) => a - b)) {
      this.frames.push(frame);
      this.cells.push(cell);
    }
  }

  toRecord(): OwnMap {
    return { grid: this.map.grid, frames: Int32Array.from(this.frames), cells: Int32Array.from(this.cells) };
  }
}
