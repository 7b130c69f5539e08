// Keeps what results/ holds of a training run: its actors alone, its manifest and its curve.
// Usage: node scripts/keep-run.js RUN NAME. The run `team-0` is the built-in mappo-voxels.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { decodeActor, encodeCheckpoint } from '../dist/agents/learned/checkpoint.js';
import { contentHash } from '../dist/jobs/blobs.js';
import { writeAtomically } from '../dist/files/write.js';
import { runFile } from './results/runs.js';

const [run, name] = process.argv.slice(2);
if (!name) throw new Error('Give the folder of a run, and its name in results/.');
const read = (file) => readFileSync(join(run, file));
const manifest = JSON.parse(read('manifest.json').toString());
if (!manifest.complete) throw new Error(`The run in ${run} has not ended.`);

const actorOf = (file) => encodeCheckpoint(decodeActor(read(file), file));
const best = actorOf('best.safetensors');
manifest.best.sha256 = contentHash(best);
writeAtomically(runFile(name, 'best.safetensors'), best);
if (name.startsWith('team-')) writeAtomically(runFile(name, 'start.safetensors'), actorOf('start.safetensors'));
writeAtomically(runFile(name, 'manifest.json'), `${JSON.stringify(manifest, null, 2)}\n`);
writeAtomically(runFile(name, 'metrics.jsonl'), read('metrics.jsonl'));
