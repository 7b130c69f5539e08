import { gunzipSync, gzipSync } from 'node:zlib';
import { cellCount } from '../../onboard/core/grid.js';
import { checkVersion } from '../../files/config.js';
import { decodeText, readBytes } from '../../files/read.js';
import { parseWith } from '../../files/validate.js';
import { writeAtomically } from '../../files/write.js';
import { LIMITS } from '../../files/limits.js';
import { InputError, messageOf } from '../../src/core/errors.js';
import { COMMAND_KINDS, HELD_BY } from './codes.js';
import { parseWithDeltas, stringifyWithDeltas } from './deltas.js';
import { RECORDING_FORMAT, RECORDING_VERSION, recordingSchema, type Recording } from './recording.js';

const REMEDY = 'Make one with `caric-gym run --record FILE`.';

/**
 * Saves a recording as gzipped JSON, whatever the file is called.
 *
 * @param path The file to write. An old one is replaced atomically.
 * @param recording What `Recorder.finish` or `readRecording` gave.
 */
export function writeRecording(path: string, recording: Recording): void {
  writeAtomically(path, gzipSync(stringifyWithDeltas(recording)));
}

/**
 * Reads and checks a recording.
 *
 * @param path A file from `writeRecording` or `run --record`. It may have been unzipped, as browsers do unasked.
 * @returns The recording, for `replayPage`.
 * @throws `InputError` if the file is damaged or is no recording.
 */
export function readRecording(path: string): Recording {
  const document = parse(unzip(readBytes(path), path), path);
  checkVersion(document, RECORDING_VERSION, path);
  const recording = parseWith(recordingSchema, document, path);
  const [fault] = inconsistencies(recording);
  if (fault) throw new InputError(`${path} is damaged: ${fault}. Record the mission again.`);
  return recording;
}

function unzip(bytes: Uint8Array, path: string): Uint8Array {
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  try {
    return gunzipSync(bytes, { maxOutputLength: LIMITS.fileBytes });
  } catch (error) {
    const remedy = 'Copy it again, or record the mission again.';
    throw new InputError(`${path} is cut short or damaged (${messageOf(error)}). ${remedy}`, { cause: error });
  }
}

function parse(bytes: Uint8Array, path: string): unknown {
  if (bytes.length === 0) throw new InputError(`${path} is empty, so it is not a recording. ${REMEDY}`);
  let document: unknown;
  try {
    document = parseWithDeltas(decodeText(bytes, path));
  } catch (error) {
    throw new InputError(`${path} is not a recording, or only part of one: it is not valid JSON. ${REMEDY}`, {
      cause: error,
    });
  }
  if ((document as { format?: unknown } | null)?.format === RECORDING_FORMAT) return document;
  throw new InputError(`${path} is not a recording: its format is not "${RECORDING_FORMAT}". ${REMEDY}`);
}

/** What the schema cannot say: lists that must be equally long, and indices that must point at something. */
export function* inconsistencies(recording: Recording): Generator<string> {
  const { q, vertices, triangles, points, normals, reachablePerMille, drones, links } = recording;
  yield* unequalLengths('vertices', vertices, vertices.xMm.length);
  yield* unequalLengths('points', points, points.xMm.length);
  yield* unequalLengths('normals', normals, points.xMm.length);
  yield* unequalLengths('recording', { reachablePerMille }, points.xMm.length);
  yield* outOfRange('triangles', triangles, vertices.xMm.length);
  if (triangles.length % 3 !== 0) yield 'triangles does not hold three indices a triangle';
  for (const [i, { track, commands, intents, captures, deliveryFrames, crash, map }] of drones.entries()) {
    const drone = `drones[${i}]`;
    yield* unequalLengths(`${drone}.track`, track, q.length);
    yield* unequalLengths(`${drone}.commands`, commands, q.length);
    yield* unequalLengths(`${drone}.intents`, intents, q.length);
    yield* outOfRange(`${drone}.commands.kinds`, commands?.kinds ?? [], COMMAND_KINDS.length);
    yield* outOfRange(`${drone}.intents.heldBy`, intents?.heldBy ?? [], HELD_BY.length);
    if (map.known) yield* unequalLengths(`${drone}.map.known`, { frames: map.known.frames }, cellCount(map.known.grid));
    yield* unequalLengths(`${drone}.captures`, captures, captures.frames.length);
    yield* unequalLengths(`${drone}.map`, { cells: map.cells }, map.frames.length);
    yield* outOfRange(`${drone}.map.cells`, map.cells, cellCount(map.grid));
    yield* outOfRange(`${drone}.captures.points`, captures.points, points.xMm.length);
    yield* outOfRange(`${drone}.captures.frames`, captures.frames, q.length);
    yield* outOfRange(`${drone}.deliveryFrames`, deliveryFrames, q.length);
    yield* outOfRange(`${drone}.crash.frame`, crash ? [crash.frame] : [], q.length);
  }
  for (const [i, { a, b }] of links.entries()) yield* outOfRange(`links[${i}]`, [a, b], drones.length + 1);
}

function* unequalLengths(
  field: string,
  lists: Partial<Record<string, Int32Array>> | undefined,
  length: number,
): Generator<string> {
  for (const [name, list] of Object.entries(lists ?? {})) {
    if (list && list.length !== length) yield `${field}.${name} has ${list.length} entries instead of ${length}`;
  }
}

function* outOfRange(field: string, indices: Iterable<number>, count: number): Generator<string> {
  for (const index of indices) {
    if (index < 0 || index >= count) yield `${field} holds ${index}, outside 0 to ${count - 1}`;
  }
}
