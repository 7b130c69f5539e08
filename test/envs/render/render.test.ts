import { PNG } from 'pngjs';
import { expect, test } from 'vitest';
import { PALETTE, scoreColour } from '../../../envs/render/palette.js';
import { encodePng, renderScene, type RgbImage } from '../../../envs/render/render.js';
import { generatedScenario } from '../../../scenarios/generate/built-in.js';
import { InputError } from '../../../src/core/errors.js';
import type { Vec3 } from '../../../src/core/vector.js';
import { block, site } from '../../scenarios/sampling/shapes.js';

// A 10 m cube with a point on its near face and one on its far face, seen square-on from −y.
const scene = {
  ...generatedScenario({ size: 'tiny', points: 1 }).scene(0),
  ...site(block([10, 10, 10])),
  points: { positions: Float32Array.of(0, -5, 5, 3, 5, 5), normals: Float32Array.of(0, -1, 0, 0, 1, 0) },
  station: { name: 'gcs', position: [-8, -8, 0.08] as Vec3, antennaOffsetM: 0.1 },
  fleet: [],
};
const view = { width: 200, height: 150, azimuthDeg: -90, elevationDeg: 0, target: [0, 0, 5] as Vec3 };

const pixel = ({ data, width }: RgbImage, x: number, y: number) => [...data.subarray(3 * (y * width + x)).slice(0, 3)];
const where = (image: RgbImage, colour: Vec3) =>
  Array.from({ length: image.width * image.height }, (_, i) => [i % image.width, Math.floor(i / image.width)]).filter(
    ([x, y]) => pixel(image, x, y).every((value, channel) => Math.abs(value - colour[channel]) < 2),
  );

test('a point shows its score, unless the structure hides it', () => {
  const image = renderScene(scene, { scores: [1, 0.6] }, view);
  expect(pixel(image, 100, 75)).toEqual(scoreColour(1));
  expect(where(image, scoreColour(0.6))).toEqual([]);
  expect(where(renderScene(scene, { scores: [1, 0.6] }, { ...view, azimuthDeg: 90 }), scoreColour(0.6))).not.toEqual(
    [],
  );
});

test('a frame keeps nothing of the one before', () => {
  renderScene(scene, { scores: [1, 1] }, view);
  expect(pixel(renderScene(scene, {}, view), 100, 75)).toEqual(PALETTE.unseen);
});

test('drones are drawn where they are, by role, and a crashed one as a cross', () => {
  const drones = [
    { role: 'explorer', position: [7, 0, 9] },
    { role: 'photographer', position: [-7, 0, 2] },
  ] as const;
  const image = renderScene(scene, { drones }, view);
  const [explorer, photographer] = drones.map(({ role }) => where(image, PALETTE[role])[0]);
  expect([explorer[0] > 150, explorer[1] < 50, photographer[0] < 50, photographer[1] > 90]).toEqual([
    true,
    true,
    true,
    true,
  ]);
  expect(where(image, PALETTE.ink)).toEqual([]);
  expect(where(renderScene(scene, { drones: [{ ...drones[0], crashed: true }] }, view), PALETTE.ink)).not.toEqual([]);
});

test('the structure is shaded, and boxes can be left out', () => {
  const oblique = { ...view, azimuthDeg: -45, elevationDeg: 30, points: false };
  const image = renderScene(scene, {}, { ...oblique, boxes: false });
  const [top, left, right] = [pixel(image, 100, 50)[0], pixel(image, 85, 90)[0], pixel(image, 115, 90)[0]];
  expect([PALETTE.ground[0] > top, top > left, left > right]).toEqual([true, true, true]);
  const warm = ({ data }: RgbImage) => data.some((red, i) => i % 3 === 0 && red > data[i + 2] + 60);
  expect([warm(image), warm(renderScene(scene, {}, oblique))]).toEqual([false, true]);
});

test('a higher score is always lighter, so that colour is not needed to read it', () => {
  const lightness = [0.2, 0.3, 0.5, 0.7, 0.9, 1].map(scoreColour).map(([r, g, b]) => 0.21 * r + 0.72 * g + 0.07 * b);
  expect(lightness.slice(1).every((value, i) => value > lightness[i])).toBe(true);
});

test('the PNG holds the same pixels', () => {
  const image = renderScene(scene, {}, { width: 33, height: 21 });
  const png = PNG.sync.read(Buffer.from(encodePng(image)));
  expect([png.width, png.height]).toEqual([33, 21]);
  expect([...png.data].filter((_, i) => i % 4 < 3)).toEqual([...image.data]);
});

test.each([{ width: 1e6 }, { height: 10.5 }, { zoom: 0 }, { azimuthDeg: NaN }, { widht: 100 }])(
  '%j is refused',
  (options) => {
    expect(() => renderScene(scene, {}, options)).toThrow(InputError);
  },
);
