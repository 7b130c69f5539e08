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
