import { InputError } from '../../src/core/errors.js';
import { DEFAULT_CAMERA } from '../../src/protocol/defaults.js';
import type { CameraSpec } from '../../src/protocol/specs.js';
import { readTable, type TableRow } from '../files/table.js';
import { parseWith } from '../files/validate.js';
import { quote } from '../files/wording.js';
import { antennaOffsetSchema, cameraSchema } from '../schema/settings.js';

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
