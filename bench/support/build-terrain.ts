// Builds and uses the geometry of that many triangles, alone in a process so that its peak memory can be read.
import { geometryOf } from '../../src/geometry/geometry.js';
import { terrain } from './terrain.js';
import { cpuSecondsOf } from './timing.js';

const peakMb = (): number => process.resourceUsage().maxRSS / 1024;

const triangles = terrain(Number(process.argv[2]), 0);
const beforeMb = peakMb();
const seconds = cpuSecondsOf(() => geometryOf(triangles).firstHit([1, 1, 50], [0, 0, -1], 100));
console.log(JSON.stringify({ seconds, megabytes: peakMb() - beforeMb }));
