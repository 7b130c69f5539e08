// The ray kernel against three-mesh-bvh on the official mbs, and what building a geometry costs.
import { SAH } from 'three-mesh-bvh';
import { addScaled, normalize, type Vec3 } from '../src/core/vector.js';
import { Geometry, geometryOf } from '../src/geometry/geometry.js';
import { hasLink } from '../src/radio/line-of-sight.js';
import { officialScene, stockRaySeconds } from './support/official.js';
import { BEAMS, LIDAR_RANGE_M, lidarScans, placesNear } from './support/scans.js';
import { stockCaster, type Caster } from './support/stock.js';
import { cpuSecondsInTurn, typicalCpuSeconds } from './support/timing.js';

const HEADING = normalize([3, 4, 1]);

const round = (value: number): number => Number(value.toPrecision(3));

function compareScans(triangles: Float32Array): void {
  const geometry = geometryOf(triangles);
  const kernel: Caster = ({ origin, directions }, maxM, out) =>
    geometry.castFan(origin, directions, out.length, maxM, out);
  const stock = stockCaster(triangles);
  const tuned = stockCaster(triangles, { strategy: SAH });
  const rows = [
    { azimuths: 440, count: 20 },
    { azimuths: 44, count: 100 },
    { azimuths: 6, count: 400 },
  ].map(({ azimuths, count }) => {
    const scans = lidarScans(placesNear(triangles, count), azimuths);
    const rays = BEAMS * azimuths;
    const runs = [kernel, stock, tuned].map((cast) => ({ cast, ranges: scans.map(() => new Float32Array(rays)) }));
    const seconds = cpuSecondsInTurn(
      runs.map(
        ({ cast, ranges }) =>
          () =>
            scans.forEach((scan, i) => cast(scan, LIDAR_RANGE_M, ranges[i])),
      ),
    );
    const [ours, theirs, theirsTuned] = runs.map(({ ranges }, i) => ({
      ns: (1e9 * seconds[i]) / (count * rays),
      ranges: ranges.flatMap((scan) => [...scan]),
    }));
    return {
      'rays a scan': rays,
      'kernel, ns': round(ours.ns),
      'raycastFirst, ns': round(theirs.ns),
      ratio: round(theirs.ns / ours.ns),
      'ratio to a SAH tree': round(theirsTuned.ns / ours.ns),
      'rays cast': count * rays,
      'over 1 mm apart': ours.ranges.filter((rangeM, i) => Math.abs(rangeM - theirs.ranges[i]) > 1e-3).length,
    };
  });
  console.log('LiDAR scans 2 to 10 m from the official mbs.');
  console.table(rows);
}

async function timeQueries(triangles: Float32Array): Promise<void> {
  const geometry = geometryOf(triangles);
  const places = placesNear(triangles, 2000);
  const antennas = places.map((position) => ({ position, antennaOffsetM: 0.2 }));
  const queries: Record<string, (place: Vec3, i: number) => unknown> = {
    'firstHit, 15 m': (place) => geometry.firstHit(place, HEADING, 15),
    'radio link': (_, i) => hasLink({ triangles }, antennas[i], antennas[(i + 1) % antennas.length], null),
    'sweepSphere, 0.4 m': (place) => geometry.sweepSphere(place, addScaled(place, HEADING, 0.4), 0.63),
    'distanceToSurface, 0.6 m': (place) => geometry.distanceToSurface(place, 0.6),
    'distanceToSurface, 20 m': (place) => geometry.distanceToSurface(place, 20),
  };
  const stockS = await stockRaySeconds();
  console.table(
    Object.entries(queries).map(([query, ask]) => {
      const seconds = typicalCpuSeconds(() => places.forEach(ask)) / places.length;
      return { query, ns: round(1e9 * seconds), 'stock rays': round(seconds / stockS) };
    }),
  );
}

async function timeBuilds(): Promise<void> {
  const small = terrain(2000, 0);
  const stockRays = typicalCpuSeconds(() => new Geometry(small)) / (await stockRaySeconds());
  console.log(`Building 2,000 triangles takes ${round(stockRays)} stock rays.`);

  const megabytes = [];
  for (let scene = 1; scene <= 10_000; scene++) {
    geometryOf(terrain(400, scene)).firstHit([1, 1, 50], [0, 0, -1], 100);
    if (scene % 2000 === 0) megabytes.push(Math.round(process.memoryUsage.rss() / 2 ** 20));
  }
  console.log(`Memory after each 2,000 scenes of one synchronous loop: ${megabytes.join(', ')} MB.`);
}

export async function run(): Promise<void> {
  const { triangles } = await officialScene('mbs');
  compareScans(triangles);
  await timeQueries(triangles);
  await timeBuilds();
}

/** Rolling ground of `count` triangles on a 0.5 m grid. Each `phase` gives another shape. */
export function terrain(count: number, phase: number): Float32Array {
  const columns = Math.ceil(Math.sqrt(count / 2));
  const triangles = new Float32Array(9 * count);
  for (let vertex = 0; vertex < 3 * count; vertex++) {
    const cell = Math.floor(vertex / 6);
    const x = 0.5 * ((cell % columns) + [0, 1, 1, 0, 1, 0][vertex % 6]);
    const y = 0.5 * (Math.floor(cell / columns) + [0, 0, 1, 0, 1, 1][vertex % 6]);
    triangles.set([x, y, 10 + 5 * Math.sin(x / 3 + phase) * Math.cos(y / 5)], 3 * vertex);
  }
  return triangles;
}
