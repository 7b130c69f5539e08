// Redraws the picture in docs/scenes.md. Run it after `npm run build`.
import { encodePng, renderScene } from '../dist/envs/render/render.js';
import { builtInScenario } from '../dist/scenarios/generate/built-in.js';
import { writeAtomically } from '../dist/scenarios/files/write.js';

const [WIDTH, HEIGHT] = [1200, 720];
const PANELS = [
  { name: 'mbs', x: 0, y: 0, width: 480, height: 360, azimuthDeg: -62, elevationDeg: 14 },
  { name: 'hangar', x: 480, y: 0, width: 480, height: 360, azimuthDeg: -38, elevationDeg: 18 },
  { name: 'crane', x: 0, y: 360, width: 640, height: 360, azimuthDeg: -88, elevationDeg: 12 },
  { name: 'sail', x: 640, y: 360, width: 320, height: 360, azimuthDeg: -68, elevationDeg: 10 },
  { name: 'burj', x: 960, y: 0, width: 240, height: 720, azimuthDeg: -60, elevationDeg: 12 },
];

const data = new Uint8Array(3 * WIDTH * HEIGHT);
for (const { name, x, y, ...view } of PANELS) {
  const panel = renderScene(builtInScenario(name).scene(0), {}, { ...view, boxes: false, points: false });
  const rowBytes = 3 * view.width;
  for (let row = 0; row < view.height; row++) {
    data.set(panel.data.subarray(row * rowBytes, (row + 1) * rowBytes), 3 * ((y + row) * WIDTH + x));
  }
}
writeAtomically('docs/images/scenes.png', encodePng({ width: WIDTH, height: HEIGHT, data }));
