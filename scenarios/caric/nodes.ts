import { z } from 'zod';
import { InputError } from '../../src/core/errors.js';
import { radians, wrapAngle } from '../../src/core/scalar.js';
import type { Vec3 } from '../../src/core/vector.js';
import type { Scene } from '../../src/mission/scene.js';
import { defaultDrone, STATION_HEIGHT_M, DEFAULT_CAMERA } from '../../src/protocol/defaults.js';
import { LANDED_HEIGHT_M } from '../../src/protocol/constants.js';
import type { DroneSpec, CameraSpec } from '../../src/protocol/specs.js';
import { restingPlace } from '../check/starts.js';
import { notFinite, parseDecimal } from '../../files/numbers.js';
import { readTable, type TableRow } from '../../files/table.js';
import { parseWith } from '../../files/validate.js';
import { quote } from '../../files/wording.js';
import { nodeNameSchema } from '../schema/scenario.js';
import { antennaOffsetSchema, cameraSchema } from '../schema/settings.js';
import { degreesOf } from '../storage/save.js';
import { causesIn } from './facts.js';
import type { Launch, Spawn } from './launch.js';

/** Where a node with no z is dropped from: above any base plate, and under any overhang that a drone fits beneath. */
const DROP_HEIGHT_M = 0.5;

const NAME_ARGS = ['namespace', 'name', 'mav_name'];

const roleSchema = z.enum(['explorer', 'photographer']);

/** The first of the names that the include passes, or else the first that its file has a default for. */
function argOf(spawn: Spawn, names: readonly string[]): string | undefined {
  const passed = names.find((name) => spawn.given(name) !== undefined);
  for (const name of passed === undefined ? names : [passed]) {
    const value = spawn.arg(name);
    if (value !== undefined) return value.trim();
  }
  return undefined;
}

class SpawnedNode {
  readonly name: string;
  readonly where: string;

  constructor(readonly spawn: Spawn) {
    const name =
      NAME_ARGS.map(spawn.given).find(Boolean) ??
      spawn.namespace() ??
      argOf(spawn, NAME_ARGS) ??
      (spawn.kind === 'gcs' ? 'gcs' : undefined);
    const where = `${spawn.path}: spawn_${spawn.kind}.launch`;
    this.name = parseWith(nodeNameSchema, name?.replace(/^\/|\/$/g, ''), `${where}: namespace`);
    this.where = `${where} of "${this.name}"`;
  }

  number(key: string, fallback?: number): number {
    const names = [`start_${key}`, key, `init_${key}`, ...(key === 'yaw' ? ['Y'] : [])];
    const text = argOf(this.spawn, names);
    if (text === undefined && fallback !== undefined) return fallback;
    if (text === undefined) throw new InputError(`${this.where}: gives neither ${names[0]} nor ${names[1]}. Add one.`);
    const value = parseDecimal(text);
    if (!Number.isFinite(value)) throw notFinite(`${this.where}: ${key}`, text);
    return value;
  }

  spawnPoint(): Vec3 {
    return [this.number('x'), this.number('y'), this.number('z', DROP_HEIGHT_M)];
  }
}

/** The station first, then the drones. */
export function spawnedNodes(launch: Launch): SpawnedNode[] {
  const [stations, drones] = (['gcs', 'uav'] as const).map((kind) =>
    launch.spawns.filter((spawn) => spawn.kind === kind),
  );
  if (stations.length !== 1 || drones.length === 0) {
    throw new InputError(
      `${launch.path}: must include spawn_gcs.launch once and spawn_uav.launch at least once, ` +
        `not ${stations.length} and ${drones.length} times.${causesIn(launch)}`,
    );
  }
  return [...stations, ...drones].map((spawn) => new SpawnedNode(spawn));
}

/** `spawnPoints` are where each node is dropped from, in the frame of the triangles. */
export function readNodes(
  [station, ...drones]: readonly SpawnedNode[],
  spawnPoints: readonly Vec3[],
  table: CameraSpecTable,
  triangles: Float32Array,
): Pick<Scene, 'station' | 'fleet'> {
  const fleet = drones.map((node, i): DroneSpec => {
    const role = parseWith(roleSchema, argOf(node.spawn, ['role'])?.toLowerCase(), `${node.where}: role`);
    return {
      ...defaultDrone(
        node.name,
        role,
        restingPlace(triangles, spawnPoints[i + 1], LANDED_HEIGHT_M),
        table.camera(node.name),
      ),
      // By way of degrees, as the saved scenario has it, so that both have one hash.
      startYawRad: radians(degreesOf(wrapAngle(node.number('yaw', 0)))),
      antennaOffsetM: table.antennaOffsetM(node.name),
    };
  });
  const position = restingPlace(triangles, spawnPoints[0], STATION_HEIGHT_M);
  return { station: { name: station.name, position, antennaOffsetM: table.antennaOffsetM(station.name) }, fleet };
}

const COLUMNS = {
  Name: [],
  Role: [],
  AntOffset: [],
  HorzFOV: [],
  VertFOV: [],
  CamPosX: [],
  CamPosY: [],
  CamPosZ: [],
  ExposureTime: [],
  TriggerInterval: [],
  FocalLength: [],
  PixelSize: [],
  DesiredMmPerPixel: [],
  GimbalPitchMax: [],
  GimbalYawMax: [],
  GimbalRateMax: [],
} as const;

type Row = TableRow<keyof typeof COLUMNS>;

/** A node's row is checked only when it is asked for, since the table may list nodes that are not spawned. */
export class CameraSpecTable {
  private readonly rows = new Map<string, Row>();

  constructor(private readonly path: string) {
    readTable(path, { columns: COLUMNS }, (row) => {
      const name = row.text('Name');
      if (this.rows.has(name))
        throw new InputError(`${row.where}: Name: ${quote(name)} has an earlier row too. Keep one.`);
      this.rows.set(name, row);
    });
  }

  antennaOffsetM(name: string): number {
    const row = this.rowOf(name);
    return parseWith(antennaOffsetSchema, row.number('AntOffset'), `${row.where}: AntOffset`);
  }

  camera(name: string): CameraSpec {
    const { number, where } = this.rowOf(name);
    const camera: CameraSpec = {
      ...DEFAULT_CAMERA,
      mountM: [number('CamPosX'), number('CamPosY'), number('CamPosZ')],
      horizontalFovDeg: number('HorzFOV'),
      verticalFovDeg: number('VertFOV'),
      focalLengthM: number('FocalLength'),
      pixelSizeM: number('PixelSize'),
      exposureS: number('ExposureTime'),
      triggerIntervalS: number('TriggerInterval'),
      desiredMmPerPixel: number('DesiredMmPerPixel'),
      maxGimbalPitchDeg: number('GimbalPitchMax'),
      maxGimbalYawDeg: number('GimbalYawMax'),
      maxGimbalRateDegPerS: number('GimbalRateMax'),
    };
    parseWith(cameraSchema, camera, where);
    return camera;
  }

  private rowOf(name: string): Row {
    const row = this.rows.get(name);
    if (!row)
      throw new InputError(`${this.path} has no row for ${quote(name)}, which the launch file spawns. Add one.`);
    return row;
  }
}
