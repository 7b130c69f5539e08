// Redraws the pictures in docs/scenes.md. Run it after `npm run build`.
import { encodePng, renderScene } from '../dist/envs/render/render.js';
import { builtInScenario } from '../dist/scenarios/generate/built-in.js';
import { writeAtomically } from '../dist/files/write.js';

const WIDTH = 1200;
const FIXED = [
  { name: 'mbs', x: 0, y: 0, width: 480, height: 360, azimuthDeg: -62, elevationDeg: 14 },
  { name: 'hangar', x: 480, y: 0, width: 480, height: 360, azimuthDeg: -38, elevationDeg: 18 },
  { name: 'crane', x: 0, y: 360, width: 640, height: 360, azimuthDeg: -88, elevationDeg: 12 },
  { name: 'sail', x: 640, y: 360, width: 320, height: 360, azimuthDeg: -68, elevationDeg: 10 },
  { name: 'burj', x: 960, y: 0, width: 240, height: 720, azimuthDeg: -60, elevationDeg: 12 },
];
// Each is seen from `turnDeg` off the heading of its first box.
const UNSEEN = [
  { name: 'bridge', seeds: [100000, 100001, 100002], turnDeg: -55 },
  { name: 'turbine', seeds: [100000], turnDeg: 25 },
  { name: 'pylon', seeds: [100002], turnDeg: -50 },
]
  .flatMap(({ name, seeds, turnDeg }) =>
    seeds.map((seed) => ({ name: `${name}:medium:starts=together`, seed, turnDeg })),
  )
  .map(({ name, seed, turnDeg }, i) => {
    const [x, y] = builtInScenario(name).scene(seed).boxes[0].axes[0];
    const place =
      i < 3 ? { x: 400 * i, y: 0, width: 400, height: 240 } : { x: 600 * (i - 3), y: 240, width: 600, height: 400 };
    return { name, seed, ...place, azimuthDeg: (180 / Math.PI) * Math.atan2(y, x) + turnDeg, elevationDeg: 12 };
  });

function draw(path, panels) {
  const height = Math.max(...panels.map((panel) => panel.y + panel.height));
  const data = new Uint8Array(3 * WIDTH * height);
  for (const { name, seed = 0, x, y, ...view } of panels) {
    const panel = renderScene(builtInScenario(name).scene(seed), {}, { ...view, boxes: false, points: false });
    const rowBytes = 3 * view.width;
    for (let row = 0; row < view.height; row++) {
      data.set(panel.data.subarray(row * rowBytes, (row + 1) * rowBytes), 3 * ((y + row) * WIDTH + x));
    }
  }
  writeAtomically(path, encodePng({ width: WIDTH, height, data }));
}

draw('docs/images/scenes.png', FIXED);
draw('docs/images/unseen.png', UNSEEN);
