import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { encodeStl } from '../../../scenarios/mesh/stl.js';
import { cross, subtract, vectorAt } from '../../../src/core/vector.js';
import { chunks, fileMaker, objText, packed, refusal, SAVED_AS } from '../../support/files.js';
import { cornersIn } from './models.js';

const coordinate = fc.float({ min: -1e4, max: 1e4, noNaN: true }).map((value) => value + 0);
const meshes = fc
  .array(fc.array(coordinate, { minLength: 9, maxLength: 9 }), { minLength: 1, maxLength: 6 })
  .map((all) => all.flat());
const SAMPLE = [0, 0, 0, 1.5, 0, 0, 0, 2.25, 1, 5, 5, 5, -6, 5, 5, 5, 7, 5.5];

const stlText = (mesh: number[]) =>
  `solid my part\n${chunks(chunks(mesh, 3), 3)
    .map(
      (face) =>
        `facet normal 0 0 0\nouter loop\n${face.map((v) => `vertex ${v.join(' ')}\n`).join('')}endloop\nendfacet\n`,
    )
    .join('')}endsolid my part\n`;

const plyHeader = (format: string, vertices: number, faces: number) =>
  `ply\nformat ${format} 1.0\ncomment made by a test\nelement vertex ${vertices}\nproperty float z\nproperty uchar red\n` +
  `property double x\nproperty float y\nelement face ${faces}\nproperty list uchar int vertex_indices\nend_header\n`;

function ply(format: string, mesh: number[], faces = chunks([...Array(mesh.length / 3).keys()], 3)) {
  const rows = [
    ...chunks(mesh, 3).map(([x, y, z]) => [
      ['Float32', z],
      ['Uint8', 7],
      ['Float64', x],
      ['Float32', y],
    ]),
    ...faces.map((face) => [['Uint8', face.length], ...face.map((index) => ['Int32', index])]),
  ] as [string, number][][];
  const header = plyHeader(format, mesh.length / 3, faces.length);
  if (format === 'ascii') return header + rows.map((row) => `${row.map(([, value]) => value).join(' ')}\n`).join('');
  return Buffer.concat([Buffer.from(header), packed(rows, format.includes('little'))]);
}

function solidHeaded(mesh: number[]) {
  const bytes = Buffer.from(encodeStl(Float32Array.from(mesh)));
  bytes.write('solid exported by a CAD program');
  return bytes;
}

const WRITERS: Record<string, (mesh: number[]) => string | Uint8Array> = {
  'text.STL': stlText,
  'binary.stl': (mesh) => encodeStl(Float32Array.from(mesh)),
  'solid.stl': solidHeaded,
  'model.Obj': objText,
  'text.PLY': (mesh) => ply('ascii', mesh),
  'little.ply': (mesh) => ply('binary_little_endian', mesh),
  'big.ply': (mesh) => ply('binary_big_endian', mesh),
};

describe.each(Object.entries(WRITERS))('%s', (name, write) => {
  test('reads back any mesh, however it is saved (seed 2)', async () => {
    const put = fileMaker();
    await fc.assert(
      fc.asyncProperty(meshes, fc.constantFrom(...Object.values(SAVED_AS)), async (mesh, save) => {
        const content = write(mesh);
        expect([...(await cornersIn(put(name, typeof content === 'string' ? save(content) : content)))]).toEqual(mesh);
      }),
      { seed: 2, numRuns: 40 },
    );
  });

  test('refuses NaN', async () => {
    const path = fileMaker()(name, write(SAMPLE.with(4, NaN)));
    expect(await refusal(() => cornersIn(path))).toMatch(/: (line \d+|triangle 0): "?NaN"? is not a finite number/);
  });

  // OBJ has no count and no end mark, so it cannot show that it was cut between two lines.
  if (!name.endsWith('Obj'))
    test('refuses the file wherever it is cut (seed 3)', async () => {
      const put = fileMaker();
      const whole = Buffer.from(write(SAMPLE));
      const last = whole.length - (name === 'text.STL' ? ' my part\n'.length + 1 : name === 'text.PLY' ? 2 : 1);
      await fc.assert(
        fc.asyncProperty(fc.integer({ min: 0, max: last }), async (length) => {
          expect(await refusal(() => cornersIn(put(name, whole.subarray(0, length))))).toContain(name);
        }),
        { seed: 3, numRuns: 30 },
      );
    });

  test('meets damage with a mesh or a message, never with another error (seed 4)', async () => {
    const put = fileMaker();
    const whole = Buffer.from(write(SAMPLE));
    await fc.assert(
      fc.asyncProperty(fc.nat(whole.length - 1), fc.nat(255), async (at, byte) => {
        const outcome = await cornersIn(put(name, whole.with(at, byte))).catch((error: Error) => error.name);
        expect(outcome === 'InputError' || (typeof outcome !== 'string' && outcome.every(Number.isFinite))).toBe(true);
      }),
      { seed: 4, numRuns: 30 },
    );
  });
});

test('a concave face is covered exactly, and keeps its winding', async () => {
  const put = fileMaker();
  const outline = [
    [2, 1],
    [1, 1],
    [1, 2],
    [0, 2],
    [0, 0],
    [2, 0],
  ].map(([x, y]) => [x, y, 3]);
  for (const [face, side] of [
    [[0, 1, 2, 3, 4, 5], 1],
    [[0, 5, 4, 3, 2, 1], -1],
  ] as const) {
    const obj = `${outline.map((v) => `v ${v.join(' ')}\n`).join('')}f ${face.map((i) => `${i + 1}/1/1`).join(' ')}`;
    for (const path of [put('l.obj', obj), put('l.ply', ply('ascii', outline.flat(), [[...face]]))]) {
      const areas = chunks(await cornersIn(path), 9).map((corners) => {
        const [a, b, c] = [0, 1, 2].map((i) => vectorAt(corners, i));
        return (side * cross(subtract(b, a), subtract(c, a))[2]) / 2;
      });
      expect(Math.min(...areas)).toBeGreaterThanOrEqual(0);
      expect(areas.reduce((sum, area) => sum + area)).toBe(3);
    }
  }
});

test('reads what exporters add to an OBJ: decimal commas, colours, groups, continued lines, late vertices', async () => {
  const text =
    'mtllib a b.mtl\no part\nf 1//1 2//1 \\\n 3//1\nv 0 0 0 1 0 0\nv\t1,5 0 0\nvn 0 0 1\nv 0 2.25 1e0 # top\nl 1 2\n';
  expect([...(await cornersIn(fileMaker()('a.obj', text)))]).toEqual(SAMPLE.slice(0, 9));
});

test('an OBJ line may continue straight after a number, but a path may end in a backslash', async () => {
  const text = 'mtllib C:\\models\\\nv 0 0 0\nv 1.5\\\n0 0\nv 0 2.25 1\nf 1 2\\\n3\n';
  expect([...(await cornersIn(fileMaker()('a.obj', text)))]).toEqual(SAMPLE.slice(0, 9));
});

test.each([
  ['a.obj', `${objText(SAMPLE)}f 1 2\nf 3\n`],
  ['a.ply', ply('ascii', SAMPLE, [[0, 1, 2], [0, 1], [3, 4, 5], [2]])],
])('%s: faces with no area are left out, with a warning', async (name, text) => {
  const warnings: string[] = [];
  expect([...(await cornersIn(fileMaker()(name, text), { warn: (line) => warnings.push(line) }))]).toEqual(SAMPLE);
  expect(warnings).toEqual([expect.stringContaining('left out 2 of its faces')]);
});

test.each(['ascii', 'binary_little_endian'])('%s PLY strips keep their winding, and restart at -1', async (format) => {
  const faces = Buffer.from(ply(format, SAMPLE, [[0, 1, 2, 3, -1, 4, 4, 5, 0]])).toString('latin1');
  const path = fileMaker()('a.ply', Buffer.from(faces.replace('element face', 'element tristrips'), 'latin1'));
  expect([...(await cornersIn(path))]).toEqual([0, 1, 2, 1, 3, 2, 4, 0, 5].flatMap((i) => vectorAt(SAMPLE, i)));
});

test('reads every solid of a text STL, in either case', async () => {
  const text = stlText(SAMPLE.slice(0, 9)) + stlText(SAMPLE.slice(9)).toUpperCase();
  expect([...(await cornersIn(fileMaker()('a.stl', text)))]).toEqual(SAMPLE);
});

const counting = (count: number) =>
  Buffer.concat([Buffer.alloc(80), packed([[['Uint32', count]]]), Buffer.alloc(100, 1)]);

test.each([
  ['a.stl', solidHeaded(SAMPLE).subarray(0, 150), /truncated: its header counts 2 triangles, but it holds 1/],
  ['a.stl', counting(1), /damaged: its header counts 1 triangles, but it holds 2/],
  ['a.stl', counting(4e9), /4,000,000,000 triangles are over the limit of 5,000,000/],
  ['a.stl', 'version https://git-lfs.github.com/spec/v1\nsize 1\n', /Git LFS pointer/],
  ['a.glb', 'version https://git-lfs.github.com/spec/v1\r\nsize 1\r\n', /Git LFS pointer/],
  ['a.stl', 'v 0 0 0\n', /line 1: "v" is not an STL keyword/],
  ['a.stl', stlText(SAMPLE).replace('my part', 'my part\0'), /zero byte in line 1,/],
  ['a.stl', stlText(SAMPLE).replace('endloop', 'end\0loop'), /zero byte in line 7,/],
  ['a.ply', `\`\`\`\n${ply('ascii', SAMPLE)}\`\`\`\n`, /not a PLY file/],
  ['a.obj', 'v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 4', /line 4: a face uses vertex 4, which is not among the 3/],
  ['a.obj', 'v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2', /line 4: a face needs 3 corners/],
  ['a.obj', 'v 0 0 0\nv 1 0', /line 2: a number is missing/],
  ['a.obj', 'v 0 0 0\n', /has no triangles/],
  ['a.ply', plyHeader('ascii', 3, 1e9), /triangles are over the limit/],
  ['a.ply', plyHeader('binary_little_endian', 4e9, 1), /is truncated/],
  ['a.ply', ply('ascii', SAMPLE, []), /point cloud/],
  ['a.ply', ply('ascii', SAMPLE, [[0, 1, 6]]), /face 0: a face uses vertex 6/],
  ['a.ply', `${ply('ascii', SAMPLE)}3 0 1 2\n`, /more rows than the header counts/],
  ['a.fbx', 'Kaydara', /Export it as \.stl/],
])('refuses %s number %#', async (name, content, message) => {
  expect(await refusal(() => cornersIn(fileMaker()(name, content)))).toMatch(message);
});
