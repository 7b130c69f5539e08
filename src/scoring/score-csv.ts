import { vectorAt } from '../core/vector.js';
import type { InterestPoints } from '../mission/scene.js';

/** The shortest text, of 6 to 9 digits, that reads back as the same 32-bit number. */
function formatFloat32(value: number): string {
  for (let digits = 6; ; digits++) {
    const rounded = Number(value.toPrecision(digits));
    if (digits === 9 || Math.fround(rounded) === value) return String(rounded);
  }
}

/** CARIC's `score.csv`, with a row for each detected point. `scores` is usually `scoreboard.delivered.best`. */
export function formatScoreCsv(points: InterestPoints, scores: Float32Array): string {
  const rows = ['x, y, z, nx, ny, nz, score, idx'];
  scores.forEach((score, index) => {
    if (score === 0) return;
    const values = [...vectorAt(points.positions, index), ...vectorAt(points.normals, index), score];
    rows.push([...values.map(formatFloat32), index].join(', '));
  });
  return rows.join('\n') + '\n';
}
