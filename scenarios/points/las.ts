/** LAS 1.0 to 1.4, by the ASPRS specification, and its compressed form LAZ. */
import type { EventEmitter } from 'node:events';
import type { LazPerf } from 'laz-perf';
import { InputError } from '../../src/core/errors.js';
import { readBytes } from '../../files/read.js';
import { unitNamed, type StatedUnit } from '../../files/stated-units.js';
import { checkCount, formatCount } from '../../files/limits.js';
import type { PointFile } from './fields.js';

/** Where the fields of the public header start. The last three came with LAS 1.4. */
const AT = {
  minorVersion: 25,
  headerSize: 94,
  pointData: 96,
  records: 100,
  pointFormat: 104,
  pointLength: 105,
  legacyCount: 107,
  scale: 131,
  offset: 155,
  extendedRecordData: 235,
  extendedRecords: 243,
  count: 247,
};
const HEADER_BYTES = { oldest: 227, since14: 375 };
const SHORTEST_POINT_BYTES = 20;
const COMPRESSED = 0x80;
/** Formats from this one on have another layout of flags. Every format starts with x, y, z, intensity and the returns. */
const FIRST_EXTENDED_FORMAT = 6;
const FLAGS_AT = 15;

const RECORD_ID = { wkt: 2112, geoKeys: 34735 };
const GEO_KEY = { modelType: 1024, horizontalUnit: 3076, verticalUnit: 4099 };
const GEOGRAPHIC_MODEL = 2;
const EPSG_UNITS: Record<number, string | undefined> = { 9001: 'metre', 9002: 'foot', 9003: 'US survey foot' };

const truncated = (path: string, what: string): InputError =>
  new InputError(`${path} is truncated: it ends before ${what}. Export or copy it again.`);

/** Points that are flagged as withheld count as deleted, and are left out. LAS has no normals. */
export async function readLas(path: string): Promise<PointFile> {
  const bytes = readBytes(path);
  if (bytes.toString('latin1', 0, 4) !== 'LASF') throw new InputError(`${path} is not LAS: it must start with "LASF".`);
  const is14 = bytes[AT.minorVersion] >= 4;
  if (bytes.length < HEADER_BYTES[is14 ? 'since14' : 'oldest']) throw truncated(path, 'the end of its header');
  const count = (is14 && Number(bytes.readBigUInt64LE(AT.count))) || bytes.readUInt32LE(AT.legacyCount);
  checkCount('points', count, path);
  const length = bytes.readUInt16LE(AT.pointLength);
  const [scale, offset] = [AT.scale, AT.offset].map((at) => [0, 1, 2].map((i) => bytes.readDoubleLE(at + 8 * i)));
  if (length < SHORTEST_POINT_BYTES || scale.includes(0)) {
    throw new InputError(`${path}: its header gives no usable point length or scale, so it is damaged.`);
  }
  const units = unitsOf(projectionRecords(bytes, is14, path), path);
  const withheld = (bytes[AT.pointFormat] & ~COMPRESSED) >= FIRST_EXTENDED_FORMAT ? 0x04 : 0x80;
  const values: number[] = [];
  const take = (data: Buffer, at: number): void => {
    if (data[at + FLAGS_AT] & withheld) return;
    values.push(...[0, 1, 2].map((i) => data.readInt32LE(at + 4 * i) * scale[i] + offset[i]), NaN, NaN, NaN);
  };
  if (bytes[AT.pointFormat] & COMPRESSED) {
    await decompress(bytes, count, length, path, take);
  } else {
    const start = bytes.readUInt32LE(AT.pointData);
    if (start + count * length > bytes.length) throw truncated(path, `its ${formatCount(count)} points`);
    for (let i = 0; i < count; i++) take(bytes, start + i * length);
  }
  return { values: Float64Array.from(values), units, isSurvey: true };
}

/** Each file gets an instance of its own, whose memory goes with it. */
async function newLazPerf(): Promise<LazPerf> {
  const { createLazPerf } = await import('laz-perf');
  // It adds handlers that rethrow, which would end a program that has its own.
  const emitter: EventEmitter = process;
  const before = ['uncaughtException', 'unhandledRejection'].map((event) => [event, emitter.listeners(event)] as const);
  const instance = createLazPerf({ printErr() {} });
  for (const [event, own] of before) {
    for (const added of emitter.listeners(event)) if (!own.includes(added)) emitter.off(event, added as () => void);
  }
  return instance;
}

async function decompress(
  bytes: Buffer,
  count: number,
  length: number,
  path: string,
  take: (data: Buffer, at: number) => void,
): Promise<void> {
  const laz = await newLazPerf();
  try {
    const [file, point] = [laz._malloc(bytes.length), laz._malloc(length)];
    laz.HEAPU8.set(bytes, file);
    const reader = new laz.LASZip();
    reader.open(file, bytes.length);
    for (let i = 0; i < count; i++) {
      reader.getPoint(point);
      take(Buffer.from(laz.HEAPU8.buffer, point, length), 0);
    }
  } catch (error) {
    throw new InputError(`${path} cannot be unpacked: it is truncated, damaged or has waveforms. Save it as .las.`, {
      cause: error,
    });
  }
}

/** The variable length records that give the coordinate reference system, by their id. */
function projectionRecords(bytes: Buffer, is14: boolean, path: string): Map<number, Buffer> {
  const found = new Map<number, Buffer>();
  /** A record starts with 2 spare bytes, a user of 16, an id of 2, its length and a description of 32. */
  const walk = (start: number, count: number, lengthBytes: 2 | 8): void => {
    for (let [i, at] = [0, start]; i < count; i++) {
      const body = at + 52 + lengthBytes;
      if (body > bytes.length) throw truncated(path, 'its variable length records');
      const end = body + (lengthBytes === 2 ? bytes.readUInt16LE(at + 20) : Number(bytes.readBigUInt64LE(at + 20)));
      if (bytes.toString('latin1', at + 2, at + 18).startsWith('LASF_Projection'))
        found.set(bytes.readUInt16LE(at + 18), bytes.subarray(body, end));
      at = end;
    }
  };
  walk(bytes.readUInt16LE(AT.headerSize), bytes.readUInt32LE(AT.records), 2);
  if (is14) walk(Number(bytes.readBigUInt64LE(AT.extendedRecordData)), bytes.readUInt32LE(AT.extendedRecords), 8);
  return found;
}

/** Heights are in the unit of x and y, unless the file gives them another. */
function unitsOf(records: ReadonlyMap<number, Buffer>, path: string): PointFile['units'] {
  const wkt = records.get(RECORD_ID.wkt)?.toString('latin1') ?? '';
  const geoKeys = records.get(RECORD_ID.geoKeys) ?? Buffer.alloc(0);
  const keys = new Map<number, number>();
  for (let at = 8; at + 8 <= geoKeys.length; at += 8) keys.set(geoKeys.readUInt16LE(at), geoKeys.readUInt16LE(at + 6));
  const isProjected = /PROJ(CS|CRS)\[/.test(wkt);
  if (!isProjected && (/GEOG(CS|CRS)\[/.test(wkt) || keys.get(GEO_KEY.modelType) === GEOGRAPHIC_MODEL)) {
    throw new InputError(`${path} is in degrees of longitude and latitude. Project it to the model's coordinates.`);
  }
  const [flatWkt, heightWkt = ''] = wkt.split(/VERT(?:_CS|CS|CRS)\[/);
  const unitIn = (text: string, key: number): StatedUnit | undefined => {
    const [, name, meters] = [...text.matchAll(/(?<!ANGLE|SCALE)UNIT\["([^"]*)",\s*([\d.]+)/g)].at(-1) ?? [];
    return name === undefined ? unitNamed(EPSG_UNITS[keys.get(key) ?? 0] ?? '') : { name, meters: Number(meters) };
  };
  const flat = unitIn(flatWkt, GEO_KEY.horizontalUnit);
  return flat && [flat, flat, unitIn(heightWkt, GEO_KEY.verticalUnit) ?? flat];
}
