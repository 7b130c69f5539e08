// Time and memory against the size of a user's model, each size in a process of its own.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { writeAtomically } from '../files/write.js';
import { loadScenario, saveScene, sceneFromMesh } from '../scenarios/index.js';
import { formatCount } from '../files/limits.js';
import { encodeStl } from '../scenarios/mesh/stl.js';
import { Mission } from '../src/mission/mission.js';
import { cpuSeconds } from './support/timing.js';

const SIZES = [100_000, 250_000, 500_000, 1_000_000];
const FLIGHT_S = 60;
const [RADIUS_M, HEIGHT_M] = [15, 60];

interface Cost {
  readonly seconds: number;
  /** The peak resident memory, over that of the process before it began. */
  readonly mebibytes: number;
}

/** The same rippled dome at any fineness, as a photogrammetry scan would give it. */
function dome(count: number): Float32Array {
  const [rings, sectors] = [250, count / 500];
  const vertex = (ring: number, sector: number): number[] => {
    const [elevation, azimuth] = [(Math.PI * ring) / (2 * rings), (2 * Math.PI * sector) / sectors];
    const radiusM = Math.cos(elevation) * (RADIUS_M + Math.sin(12 * azimuth) * Math.sin(20 * elevation));
    return [radiusM * Math.cos(azimuth), radiusM * Math.sin(azimuth), HEIGHT_M * Math.sin(elevation)];
  };
  const triangles = new Float32Array(9 * count);
  for (let cell = 0; cell < rings * sectors; cell++) {
    const [ring, sector] = [Math.floor(cell / sectors), cell % sectors];
    const [a, b, c, d] = [
      vertex(ring, sector),
      vertex(ring, sector + 1),
      vertex(ring + 1, sector + 1),
      vertex(ring + 1, sector),
    ];
    triangles.set([a, b, c, a, c, d].flat(), 18 * cell);
  }
  return triangles;
}

/** Each drone climbs to its own level and circles the dome with its camera on it. Returns Q. */
function fly(mission: Mission): number {
  while (mission.timeS < FLIGHT_S && !mission.ended) {
    const commands = mission.fleet.map(({ name, start }, i) => {
      const angle = Math.atan2(start[1], start[0]) + 0.1 * Math.max(0, mission.timeS - 8);
      const [x, y] = mission.timeS < 8 ? start : [(RADIUS_M + 7) * Math.cos(angle), (RADIUS_M + 7) * Math.sin(angle)];
      return [name, { flight: { position: [x, y, 5 + 5 * i], yawRad: angle + Math.PI } }];
    });
    mission.tick(Object.fromEntries(commands));
  }
  return mission.scoreboard.q;
}

/** Runs in the child process. */
async function measure(task: string, folder: string): Promise<Record<string, Cost>> {
  const restingBytes = process.memoryUsage.rss();
  let mark = cpuSeconds();
  const lap = (): Cost => ({
    seconds: -mark + (mark = cpuSeconds()),
    mebibytes: (1024 * process.resourceUsage().maxRSS - restingBytes) / 2 ** 20,
  });
  if (task === 'convert') {
    saveScene((await sceneFromMesh(join(folder, 'dome.stl'))).scene, join(folder, 'out'), { force: true });
    return { convert: lap() };
  }
  const mission = new Mission((await loadScenario(join(folder, 'out'))).scene(0), { seed: 0 });
  const load = lap();
  if (!(fly(mission) > 0)) throw new Error('The flight scored nothing.');
  return { load, flight: lap() };
}

export function run(): void {
  const folder = mkdtempSync(join(tmpdir(), 'caric-gym-'));
  const inChild = (task: string): Record<string, Cost> =>
    JSON.parse(execFileSync(process.execPath, [fileURLToPath(import.meta.url), task, folder], { encoding: 'utf8' }));
  try {
    console.log(`| Triangles | from-mesh, s | its MiB | Load, s | ${FLIGHT_S} s of flight, s | MiB, load and flight |`);
    console.log('| --- | --- | --- | --- | --- | --- |');
    const rows = SIZES.map((count) => {
      writeAtomically(join(folder, 'dome.stl'), encodeStl(dome(count)));
      const { convert, load, flight } = { ...inChild('convert'), ...inChild('fly') };
      const row = [convert.seconds, convert.mebibytes, load.seconds, flight.seconds, flight.mebibytes];
      console.log(`| ${formatCount(count)} | ${row.map((value) => value.toPrecision(3)).join(' | ')} |`);
      return row;
    });
    // Growth is linear if a further triangle costs the same in the lower half of the range as in the upper.
    for (const [from, to] of [
      [0, 2],
      [2, 3],
    ]) {
      const slopes = rows[from].map((low, i) => (1e6 * (rows[to][i] - low)) / (SIZES[to] - SIZES[from]));
      const label = `A million more, at the rate of ${formatCount(SIZES[from])} to ${formatCount(SIZES[to])}`;
      console.log(`| ${label} | ${slopes.map((value) => value.toPrecision(3)).join(' | ')} |`);
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url))
  console.log(JSON.stringify(await measure(process.argv[2], process.argv[3])));
