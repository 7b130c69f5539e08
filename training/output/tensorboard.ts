import { crc32c } from '@aws-crypto/crc32c';
import { PbfWriter } from 'pbf';

// Field numbers of TensorFlow's event.proto and summary.proto.
const EVENT = { wallTime: 1, step: 2, fileVersion: 3, summary: 5 };
const SUMMARY = { value: 1 };
const VALUE = { tag: 1, simpleValue: 2 };

export interface ScalarEvent {
  /** Since 1970. */
  readonly wallTimeS: number;
  readonly step: number;
  readonly scalars: Readonly<Record<string, number>>;
}

/** What a TensorBoard event file begins with. Any number of `eventRecord`s follow. */
export function eventFileHeader(): Uint8Array {
  const version = new PbfWriter();
  version.writeStringField(EVENT.fileVersion, 'brain.Event:2');
  return record(version.finish());
}

export function eventRecord({ wallTimeS, step, scalars }: ScalarEvent): Uint8Array {
  const event = new PbfWriter();
  event.writeDoubleField(EVENT.wallTime, wallTimeS);
  event.writeVarintField(EVENT.step, step);
  event.writeMessage(EVENT.summary, writeSummary, scalars);
  return record(event.finish());
}

function writeSummary(scalars: ScalarEvent['scalars'], summary: PbfWriter): void {
  for (const scalar of Object.entries(scalars)) summary.writeMessage(SUMMARY.value, writeValue, scalar);
}

function writeValue([tag, scalar]: [string, number], value: PbfWriter): void {
  value.writeStringField(VALUE.tag, tag);
  value.writeFloatField(VALUE.simpleValue, scalar);
}

/** TFRecord framing: the length and the data, each followed by its checksum. */
function record(data: Uint8Array): Uint8Array {
  const length = Buffer.alloc(8);
  length.writeBigUInt64LE(BigInt(data.length));
  return Buffer.concat([length, maskedChecksum(length), data, maskedChecksum(data)]);
}

function maskedChecksum(data: Uint8Array): Uint8Array {
  const crc = crc32c(data);
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32LE((((crc >>> 15) | (crc << 17)) + 0xa282ead8) >>> 0);
  return bytes;
}
