// The point layouts of CARIC's PointCloud2 topics. They follow from C++ structs with PCL's 16-byte alignment.
import type { Header, PointCloud2, PointField } from './messages.js';

const UINT16 = 4;
const FLOAT32 = 7;
const FLOAT64 = 8;

export interface PointLayout {
  readonly step: number;
  readonly fields: readonly PointField[];
}

/** The offsets are given in the order of the message's fields. */
function layoutOf(step: number, offsets: Record<string, number>): PointLayout {
  const datatypes: Record<string, number | undefined> = { t: FLOAT64, ring: UINT16 };
  const fields = Object.entries(offsets).map(([name, offset]) => ({
    name,
    offset,
    datatype: datatypes[name] ?? FLOAT32,
    count: 1,
  }));
  return { step, fields };
}

const XYZI = { x: 0, y: 4, z: 8, intensity: 16 };
const POSE = { ...XYZI, t: 24, qx: 32, qy: 36, qz: 40, qw: 44 };

export const LAYOUTS = {
  scan: layoutOf(32, XYZI),
  rawScan: layoutOf(32, { ...XYZI, ring: 20 }),
  pose: layoutOf(48, POSE),
  odometry: layoutOf(80, { ...POSE, vx: 48, vy: 52, vz: 56, wx: 60, wy: 64, wz: 68 }),
  detection: layoutOf(48, { ...XYZI, intensity: 32, normal_x: 16, normal_y: 20, normal_z: 24, curvature: 36 }),
} as const;

/** A cloud of one row. `values` has, point after point, a number for each field of the layout. */
export function writeCloud(header: Header, { step, fields }: PointLayout, values: ArrayLike<number>): PointCloud2 {
  const width = values.length / fields.length;
  const view = new DataView(new ArrayBuffer(width * step));
  fields.forEach(({ offset, datatype }, field) => {
    for (let at = offset, i = field; i < values.length; at += step, i += fields.length) {
      if (datatype === FLOAT32) view.setFloat32(at, values[i], true);
      else if (datatype === FLOAT64) view.setFloat64(at, values[i], true);
      else view.setUint16(at, values[i], true);
    }
  });
  const data = new Uint8Array(view.buffer);
  const shape = { height: 1, width, point_step: step, row_step: data.length };
  return { header, ...shape, fields, is_bigendian: false, data, is_dense: true };
}

/** The named float32 fields of each point in turn, whatever the cloud's layout. Throws if one is missing. */
export function readCloud(cloud: PointCloud2, names: readonly string[]): Float32Array {
  const { data, point_step: step } = cloud;
  const values = new Float32Array(cloud.width * cloud.height * names.length);
  if (values.length === 0) return values;
  const view = new DataView(data.buffer, data.byteOffset, data.byteLength);
  names.forEach((name, column) => {
    const field = cloud.fields.find((each) => each.name === name && each.datatype === FLOAT32);
    if (!field) throw new Error(`the cloud has no float32 field "${name}".`);
    for (let at = field.offset, i = column; i < values.length; at += step, i += names.length) {
      values[i] = view.getFloat32(at, !cloud.is_bigendian);
    }
  });
  return values;
}
