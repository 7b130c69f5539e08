import { constants, deflateSync, inflateSync } from 'node:zlib';
import { codeHash } from '../../src/core/code-hash.js';
import { InputError } from '../../src/core/errors.js';
import { PACKAGE_VERSION } from '../../src/core/package.js';
import type { ObjectGraph, GraphNode } from './object-graph.js';

/** A snapshot is a line of JSON with these fields, then deflated: a line of JSON with a `Table`, and its buffers. */
interface SnapshotHeader {
  readonly format: typeof FORMAT;
  readonly version: number;
  /** The graph mirrors the simulator's inner objects, so only the code that wrote it can read it. */
  readonly packageVersion: string;
  readonly codeHash: string;
  readonly signature: string;
}

interface Table {
  readonly seed: number;
  readonly nodes: readonly GraphNode[];
  readonly byteLengths: readonly number[];
}

export interface Contents {
  readonly seed: number;
  readonly graph: ObjectGraph;
}

const FORMAT = 'caric-gym-snapshot';
const VERSION = 1;
const NEWLINE = 10;

const withLine = (line: unknown, parts: readonly Uint8Array[]): Buffer =>
  Buffer.concat([Buffer.from(`${JSON.stringify(line)}\n`), ...parts]);

function splitLine(bytes: Uint8Array): [line: unknown, rest: Uint8Array] {
  const end = bytes.indexOf(NEWLINE);
  return [JSON.parse(new TextDecoder().decode(bytes.subarray(0, end))), bytes.subarray(end + 1)];
}

function orRefuse<Result>(read: () => Result, message: string): Result {
  try {
    return read();
  } catch (cause) {
    throw new InputError(message, { cause });
  }
}

/** `signature` says what may open it. */
export function sealEnvelope(signature: string, { seed, graph: { nodes, buffers } }: Contents): Uint8Array {
  const header: SnapshotHeader = {
    format: FORMAT,
    version: VERSION,
    packageVersion: PACKAGE_VERSION,
    codeHash: codeHash(),
    signature,
  };
  const table: Table = { seed, nodes, byteLengths: buffers.map(({ length }) => length) };
  const body = deflateSync(withLine(table, buffers), { level: constants.Z_BEST_SPEED });
  return new Uint8Array(withLine(header, [body]));
}

export function openEnvelope(bytes: Uint8Array, signature: string): Contents {
  const foreign = 'This is not a snapshot. Give restore() the bytes of snapshot().';
  const [header, body] = orRefuse(() => splitLine(bytes), foreign) as [SnapshotHeader | null, Uint8Array];
  if (header?.format !== FORMAT) throw new InputError(foreign);
  if (header.version !== VERSION || header.packageVersion !== PACKAGE_VERSION) {
    throw new InputError(`This snapshot is of caric-gym ${header.packageVersion}. Restore it with that release.`);
  }
  if (header.codeHash !== codeHash()) {
    throw new InputError(
      `This snapshot is of another build of caric-gym ${PACKAGE_VERSION}. Restore it with that build.`,
    );
  }
  if (header.signature !== signature) {
    throw new InputError('This snapshot is of another environment. Use the same scenario, options and wrappers.');
  }
  const [table, rest] = orRefuse(() => splitLine(inflateSync(body)), 'This snapshot is truncated or damaged.');
  const { seed, nodes, byteLengths } = table as Table;
  let end = 0;
  return { seed, graph: { nodes, buffers: byteLengths.map((length) => rest.subarray(end, (end += length))) } };
}
