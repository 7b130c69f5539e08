import { createHash } from 'node:crypto';
import { Deserializer, Serializer } from 'node:v8';
import { InputError } from '../../src/core/errors.js';
import { PACKAGE_VERSION } from '../../src/core/package.js';

/** A snapshot is a line of JSON with these fields, then the content in V8's structured-clone format. */
interface Header {
  readonly format: typeof FORMAT;
  readonly version: number;
  /** The content mirrors the simulator's inner objects, so only the release that wrote it can read it. */
  readonly release: string;
  readonly signature: string;
  readonly sha1: string;
}

const FORMAT = 'caric-gym snapshot';
const VERSION = 1;
const NEWLINE = 10;

const sha1Of = (bytes: Uint8Array): string => createHash('sha1').update(bytes).digest('hex');

/** `signature` says what may open it. */
export function sealEnvelope(signature: string, content: unknown): Uint8Array {
  // Unlike v8.serialize, this keeps views of one buffer on one buffer, and its reader copies them out.
  const serializer = new Serializer();
  serializer.writeHeader();
  serializer.writeValue(content);
  const body = serializer.releaseBuffer();
  const header: Header = { format: FORMAT, version: VERSION, release: PACKAGE_VERSION, signature, sha1: sha1Of(body) };
  const line = Buffer.from(`${JSON.stringify(header)}\n`);
  const bytes = new Uint8Array(line.length + body.length);
  bytes.set(line);
  bytes.set(body, line.length);
  return bytes;
}

function readHeader(bytes: Uint8Array): Header | undefined {
  try {
    return JSON.parse(new TextDecoder().decode(bytes.subarray(0, bytes.indexOf(NEWLINE)))) as Header;
  } catch {
    return undefined;
  }
}

export function openEnvelope(bytes: Uint8Array, signature: string): unknown {
  const header = readHeader(bytes);
  if (header?.format !== FORMAT)
    throw new InputError('This is not a snapshot. Give restore() the bytes of snapshot().');
  if (header.version !== VERSION || header.release !== PACKAGE_VERSION) {
    throw new InputError(`This snapshot is of caric-gym ${header.release}. Restore it with that release.`);
  }
  if (header.signature !== signature) {
    throw new InputError('This snapshot is of another environment. Use the same scenario, options and wrappers.');
  }
  const body = bytes.subarray(bytes.indexOf(NEWLINE) + 1);
  if (sha1Of(body) !== header.sha1) throw new InputError('This snapshot is truncated or damaged.');
  const deserializer = new Deserializer(body);
  deserializer.readHeader();
  return deserializer.readValue();
}
