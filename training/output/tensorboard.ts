import { crc32c } from '@aws-crypto/crc32c';
import { PbfWriter } from 'pbf';
import type { Hyperparameters } from './hyperparameters.js';

// Field numbers of TensorFlow's event.proto and summary.proto.
const EVENT = { wallTime: 1, step: 2, fileVersion: 3, summary: 5 };
const SUMMARY = { value: 1 };
const VALUE = { tag: 1, simpleValue: 2, metadata: 9 };
const METADATA = { pluginData: 1 };
const PLUGIN_DATA = { name: 1, content: 2 };
// Those of the HParams plugin's plugin_data.proto, of a map's entry, and of google.protobuf.Value.
const HPARAMS = { sessionStart: 3 };
const SESSION_START = { hparams: 1 };
const ENTRY = { key: 1, value: 2 };
const ANY = { number: 2, string: 3, boolean: 4 };

type Write = (message: PbfWriter) => void;

const nested =
  (field: number, ...parts: Write[]): Write =>
  (outer) =>
    outer.writeMessage(field, (_, inner) => parts.forEach((write) => write(inner)), null);
const text =
  (field: number, value: string): Write =>
  (message) =>
    message.writeStringField(field, value);

function eventOf(...parts: Write[]): Uint8Array {
  const event = new PbfWriter();
  for (const write of parts) write(event);
  return record(event.finish());
}

export interface ScalarEvent {
  /** Since 1970. */
  readonly wallTimeS: number;
  readonly step: number;
  readonly scalars: Readonly<Record<string, number>>;
}

/** What a TensorBoard event file begins with. Any number of `eventRecord`s follow. */
export function eventFileHeader(hyperparameters: Hyperparameters): Uint8Array {
  const entries = Object.entries(hyperparameters).map(([name, value]) => {
    const writeValue: Write = (any) => {
      if (typeof value === 'number') any.writeDoubleField(ANY.number, value);
      else if (typeof value === 'string') any.writeStringField(ANY.string, value);
      else any.writeBooleanField(ANY.boolean, value);
    };
    return nested(SESSION_START.hparams, text(ENTRY.key, name), nested(ENTRY.value, writeValue));
  });
  const content = nested(PLUGIN_DATA.content, nested(HPARAMS.sessionStart, ...entries));
  const metadata = nested(VALUE.metadata, nested(METADATA.pluginData, text(PLUGIN_DATA.name, 'hparams'), content));
  const session = nested(SUMMARY.value, text(VALUE.tag, '_hparams_/session_start_info'), metadata);
  return Buffer.concat([eventOf(text(EVENT.fileVersion, 'brain.Event:2')), eventOf(nested(EVENT.summary, session))]);
}

export function eventRecord({ wallTimeS, step, scalars }: ScalarEvent): Uint8Array {
  const values = Object.entries(scalars).map(([tag, scalar]) =>
    nested(SUMMARY.value, text(VALUE.tag, tag), (value) => value.writeFloatField(VALUE.simpleValue, scalar)),
  );
  return eventOf(
    (event) => event.writeDoubleField(EVENT.wallTime, wallTimeS),
    (event) => event.writeVarintField(EVENT.step, step),
    nested(EVENT.summary, ...values),
  );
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
