import fc from 'fast-check';
import { PCDLoader } from 'three/examples/jsm/loaders/PCDLoader.js';
import { describe, expect, test } from 'vitest';
import { unpackLzf, encodePcd } from '../../../scenarios/points/pcd.js';
import { placePoints, readPointFile } from '../../../scenarios/points/read.js';
import { chunks, fileMaker, packed, refusal, SAVED_AS } from '../../support/files.js';

type Point = number[];
const NAMES = ['x', 'y', 'z', 'normal_x', 'normal_y', 'normal_z'];
/** Index 6 stands for a field that is not wanted. */
const IN_ORDER = [0, 1, 2, 3, 4, 5];
const SAMPLE = [
  [1.5, -2.25, 3, 0, 0, 1],
  [4, 5.5, 1234.5, 0, -1, 0],
];

const coordinate = fc.integer({ min: -64_000, max: 64_000 }).map((value) => value / 16);
const normal = fc.constantFrom([0, 0, 1], [-1, 0, 0], [0.6, -0.8, 0].map(Math.fround));
const clouds = fc.array(
  fc.tuple(coordinate, coordinate, coordinate, normal).map((parts) => parts.flat()),
  { minLength: 1, maxLength: 30 },
);
const orders = fc.shuffledSubarray([...IN_ORDER, 6], { minLength: 7 });

/** Greedy LZF, by the format's description. */
function packLzf(data: Uint8Array) {
  const out: number[] = [];
  for (let at = 0; at < data.length;) {
    let [length, distance] = [0, 0];
    for (let back = 1; back <= Math.min(at, 300); back++) {
      let run = 0;
      while (run < 264 && at + run < data.length && data[at + run] === data[at + run - back]) run++;
      if (run > length) [length, distance] = [run, back - 1];
    }
    if (length < 3) out.push(0, data[at]);
    else
      out.push((Math.min(7, length - 2) << 5) | (distance >> 8), ...(length >= 9 ? [length - 9] : []), distance & 255);
    at += length < 3 ? 1 : length;
  }
  return Buffer.from(out);
}

function pcd(encoding: string, points: Point[], order = IN_ORDER) {
  const each = (usual: (i: number) => unknown, extra: unknown) =>
    order.map((i) => (i < 6 ? usual(i) : extra)).join(' ');
  const header =
    `# a comment\nVERSION 0.7\nFIELDS ${each((i) => NAMES[i], 'label')}\nSIZE ${each((i) => (i === 1 ? 8 : 4), 2)}\n` +
    `TYPE ${each(() => 'F', 'U')}\nCOUNT ${each(() => 1, 3)}\nWIDTH ${points.length}\nHEIGHT 1\nPOINTS ${points.length}\nDATA ${encoding}\n`;
  const cell = (point: Point, i: number): [string, number][] =>
    i < 6 ? [[i === 1 ? 'Float64' : 'Float32', point[i]]] : Array(3).fill(['Uint16', 9]);
  const rows = points.map((point) => order.flatMap((i) => cell(point, i)));
  if (encoding === 'ascii') return header + rows.map((row) => `${row.map(([, value]) => value).join(' ')}\n`).join('');
  if (encoding === 'binary') return Buffer.concat([Buffer.from(header), packed(rows)]);
  const columns = packed(order.map((i) => points.flatMap((point) => cell(point, i))));
  const small = packLzf(columns);
  return Buffer.concat([
    Buffer.from(header),
    packed([
      [
        ['Uint32', small.length],
        ['Uint32', columns.length],
      ],
    ]),
    small,
  ]);
}

function ply(format: string, points: Point[], order = IN_ORDER) {
  const properties = order.map((i) => `property float ${['x', 'y', 'z', 'nx', 'ny', 'nz', 'quality'][i]}\n`).join('');
  const header = `ply\nformat ${format} 1.0\nelement vertex ${points.length}\n${properties}end_header\n`;
  const rows = points.map((point) => order.map((i) => point[i] ?? NaN));
  if (format === 'ascii') return header + rows.map((row) => `${row.join(' ')}\n`).join('');
  return Buffer.concat([Buffer.from(header), packed(rows.map((row) => row.map((value) => ['Float32', value])))]);
}

function csv(delimiter: string, mark: string, points: Point[], order = IN_ORDER) {
  const header = order.map((i) => ['X', ' y ', 'Z (m)', 'Nx', 'Normal Y', 'normal_z', 'note'][i]);
  const note = `"a${delimiter} ""b""\nc"`;
  const rows = points.map((point) => order.map((i) => (i < 6 ? String(point[i]).replace('.', mark) : note)));
  return `Survey of the north wall\n\n${[header, ['# measured twice'], ...rows].map((row) => `${row.join(delimiter)}\n`).join('')}`;
}

const WRITERS: Record<string, (points: Point[], order?: number[]) => string | Uint8Array> = {
  'ascii.PCD': (...args) => pcd('ascii', ...args),
  'binary.pcd': (...args) => pcd('binary', ...args),
  'compressed.pcd': (...args) => pcd('binary_compressed', ...args),
  'ascii.ply': (...args) => ply('ascii', ...args),
  'binary.ply': (...args) => ply('binary_little_endian', ...args),
  'commas.CSV': (...args) => csv(',', '.', ...args),
  'semicolons.csv': (...args) => csv(';', ',', ...args),
  'tabs.tsv': (...args) => csv('\t', '.', ...args),
};

const readPoints = async (path: string, warn?: (line: string) => void) => placePoints(await readPointFile(path, warn));

async function rowsOf(path: string) {
  const { positions, normals } = await readPoints(path);
  return chunks(positions, 3).map((position, i) => [...position, ...normals.subarray(3 * i, 3 * i + 3)]);
}

describe.each(Object.entries(WRITERS))('%s', (name, write) => {
  test('reads back any points, in any field order, however they are saved (seed 6)', async () => {
    const put = fileMaker();
    await fc.assert(
      fc.asyncProperty(clouds, orders, fc.constantFrom(...Object.values(SAVED_AS)), async (points, order, save) => {
        const content = write(points, order);
        expect(await rowsOf(put(name, typeof content === 'string' ? save(content) : content))).toEqual(points);
      }),
      { seed: 6, numRuns: 30 },
    );
  });

  test('refuses NaN and a missing normal, by field', async () => {
    const put = fileMaker();
    const withNaN = put(name, write([SAMPLE[0], SAMPLE[1].with(2, NaN)]));
    expect(await refusal(() => readPoints(withNaN))).toMatch(/(line \d+|point 1): z: "?NaN"? is not a finite number/);
    expect(await refusal(() => readPoints(put(name, write(SAMPLE, [0, 1, 2, 3, 4]))))).toMatch(/field nz|lacks nz/);
  });

  if (/pcd|ply/i.test(name))
    test('refuses the file wherever it is cut (seed 7)', async () => {
      const put = fileMaker();
      const whole = Buffer.from(write(SAMPLE));
      await fc.assert(
        fc.asyncProperty(fc.nat(whole.length - 2), async (length) => {
          expect(await refusal(() => readPoints(put(name, whole.subarray(0, length))))).toContain(name);
        }),
        { seed: 7, numRuns: 30 },
      );
    });

  test('meets damage with points or a message, never with another error (seed 8)', async () => {
    const put = fileMaker();
    const whole = Buffer.from(write(SAMPLE));
    await fc.assert(
      fc.asyncProperty(fc.nat(whole.length - 1), fc.nat(255), async (at, byte) => {
        try {
          return (await readPoints(put(name, whole.with(at, byte)))).positions.every((value) => !Number.isNaN(value));
        } catch (error) {
          return (error as Error).name === 'InputError';
        }
      }),
      { seed: 8, numRuns: 30 },
    );
  });
});

test("three's loader agrees on what is written, and on compressed data", async () => {
  const points = Array.from({ length: 200 }, (_, i) => [i % 7, 2, i / 4, 0, 0, 1]);
  const compressed = pcd('binary_compressed', points);
  for (const bytes of [compressed, encodePcd(await readPoints(fileMaker()('a.pcd', compressed)))]) {
    const { geometry } = new PCDLoader().parse(Uint8Array.from(bytes as Uint8Array).buffer);
    expect(chunks(geometry.getAttribute('position').array, 3)).toEqual(points.map((point) => point.slice(0, 3)));
  }
});

test('LZF must give exactly the promised bytes, and copy only from what it has written', () => {
  expect([...unpackLzf(Uint8Array.of(1, 5, 6, 0x40, 1), 6)!]).toEqual([5, 6, 5, 6, 5, 6]);
  expect(unpackLzf(Uint8Array.of(1, 5, 6, 0x40, 1), 7)).toBeUndefined();
  expect(unpackLzf(Uint8Array.of(1, 5, 6, 0x40, 2), 6)).toBeUndefined();
});

const ROWS = '1.5,-2.25,3,0,0,1\n4,5.5,1234.5,0,-1,0\n';

test.each([
  ['no header', ROWS],
  ['intensity and color before the normal', ROWS.replace(/^(([^,]*,){3})/gm, '$1-900,120,98,71,')],
  ['color after the normal', ROWS.replaceAll('\n', ',120,98,71\n')],
  ['spaces', `x y z nx ny nz\n${ROWS.replaceAll(',', '   ')}`],
  ["CloudCompare's header", `//X,Y,Z,Nx,Ny,Nz\n${ROWS}`],
  ['a comment that names the columns', `# columns: x y z nx ny nz\n${ROWS.replaceAll(',', ' ')}`],
  ["Excel's hint and empty rows", `sep=,\nx,y,z,nx,ny,nz,,\n,,,,,\n${ROWS}`],
  ['quoted decimal commas', 'x,y,z,nx,ny,nz\n"1,5","-2,25",3,0,0,1\n4,"5,5","1234,5",0,-1,0'],
  ['a count above the rows', `2\n${ROWS}`],
  [
    'a total and an average',
    `id,x,y,z,nx,ny,nz\n${ROWS.replace(/^(?=.)/gm, 'Total station,')}TOTAL:,5.5,3.25\nAverage,2.75`,
  ],
  ['a total with its label under x', `x,y,z,nx,ny,nz\n${ROWS}Sum,3.25,1237.5,,,\n`],
  ['normals that are not unit', 'x,y,z,nx,ny,nz\n1.5,-2.25,3,0,0,9\n4,5.5,1234.5,0,-0.1,0'],
])('reads a table with %s', async (_, text) => {
  expect(await rowsOf(fileMaker()('a.txt', text))).toEqual(SAMPLE);
});

test.each([
  ['a.csv', 'x,y,z,nx,ny,nz\n1,5,2,5,3,0,0,1', /line 2: has 8 cells.*semicolons/],
  ['a.csv', 'x;y;z;nx;ny;nz\n1,5;2;1.234;0;0;1', /line 2: z: "1\.234" is ambiguous/],
  ['a.csv', 'x,y,z,nx,ny,nz\n1,2,"1,234",0,0,1', /line 2: z: "1,234" is ambiguous/],
  ['a.csv', 'x,y,z\n1,2,"20,000.5"', /line 2: z: "20,000\.5" has a thousands separator/],
  ['a.csv', 'x;y;z\n1;2;20.000,5', /line 2: z: "20\.000,5" has a thousands separator/],
  ['a.csv', 'x;y;z\n1;2;1 200 000', /line 2: z: "1 200 000" has a thousands separator/],
  ['a.csv', `x,y,z,nx,ny,nz\n#DIV/0!,2,3,0,0,1\n${ROWS}`, /line 2: x: "#DIV\/0!" is not a finite number/],
  ['a.csv', 'id,x,y,z,nx,ny,nz\nA,1,2,3,0,0,1\n#2,1,2,3,0,0,1', /line 3: "#2" may be a label or a comment/],
  ['a.csv', `x,y,z,nx,ny,nz\n${ROWS}7,8`, /line 4: z: is missing/],
  ['a.csv', 'x,y,z,X,nx,ny,nz\n1,2,3,4,0,0,1', /two columns are x/],
  ['a.csv', '1,2,3,255,128,0', /no header fits/],
  ['a.csv', '1,2,3,4', /no header fits/],
  ['a.csv', 'x,y,height\n1,2,3', /the header lacks z/],
  ['a.txt', `//X,Y,Z,Nx,Ny,Nz\n3\n${ROWS}`, /line 2: counts 3 rows, but 2 follow\. Is the file truncated/],
  ['a.csv', `\`\`\`csv\nx,y,z,nx,ny,nz\n${ROWS}\`\`\`\n`, /line 5: x: "```" is not a finite number/],
  ['a.csv', '101,20.5,3.5,4\n102,20.5,5.5,6\n205,20.5,7.5,8', /no header fits/],
  ['a.xyz', '1 20.5 3.5 4.5\n2 20.5 5.5 6.5', /no header fits/],
  ['a.xyz', '0 0 1 20.5 3.5 4.5\n0.6 0.8 0 20.5 5.5 6.5', /no header fits/],
  ['a.txt', '0.1 20.5 3.5 4.5\n0.2 20.5 5.5 6.5', /no header fits/],
  ['a.csv', 'x,y,z [mm]\n1,2,3', /"mm" to only some of x, y and z/],
  ['a.csv', 'x [px],y [px],z [px]\n1,2,3', /no header fits/],
  ['a.pts', '1\n1 2 3\n3\n4 5 6\n', /line 3: counts 3 rows, but 1 follow/],
  ['a.csv', '1\n'.repeat(1_000_004), /points are over the limit of 1,000,000/],
  ['a.pcd', String(pcd('ascii', SAMPLE)).replace(/(WIDTH|POINTS) 2/g, '$1 4000000000'), /over the limit/],
  ['a.pcd', String(pcd('ascii', SAMPLE)).replace('POINTS 2', 'POINTS 1'), /WIDTH × HEIGHT is 2/],
  ['a.pcd', `${pcd('ascii', SAMPLE)}1 2 3 0 0 1\n`, /line 13: there are more points/],
  ['a.e57', '', /Use \.pcd/],
])('refuses %s number %#', async (name, content, message) => {
  expect(await refusal(() => readPoints(fileMaker()(name, content)))).toMatch(message);
});

test('a last row that sums the others is left out whatever its label, with a warning', async () => {
  const warnings: string[] = [];
  const text = 'id;x;y;z\na;1;2;3\nb;1;2;4\nc;1;2;5\nd;1;3;5\nYhteensä;4;9;17\n';
  const count = async (content: string) =>
    (await readPoints(fileMaker()('a.csv', content), (line) => warnings.push(line))).positions.length / 3;
  expect([await count(text), await count(text.replace('17', '16'))]).toEqual([4, 5]);
  expect(warnings).toEqual([expect.stringMatching(/line 6: left out the last row/)]);
});

test.each([
  ...Object.entries(WRITERS).map(([name, write]) => [name, write(SAMPLE, [2, 6, 0, 1])] as const),
  ...Object.entries(WRITERS).map(
    ([name, write]) => [name, write(SAMPLE.map((point) => [...point.slice(0, 3), NaN, NaN, NaN]))] as const,
  ),
  ['intensity.pts', '2\n1.5 -2.25 3 -900\n4 5.5 1234.5 12\n'],
  ['two-scans.pts', '1\n1.5 -2.25 3 0.5 1 2 3\n1\n4 5.5 1234.5 0.25 4 5 6\n'],
  ['intensity.xyz', '1.5 -2.25 3 0.37\n4 5.5 1234.5 0.5\n'],
  ['colors.txt', '1.5 -2.25 3 255 0 0\n4 5.5 1234.5 9 9 9\n'],
  ['scanner.csv', '1,5;-2,25;3;0,37;255;0;0\n4;5,5;1234,5;0,5;9;9;9\n'],
  ['bare.xyz', '1.5 -2.25 3\n4 5.5 1234.5\n'],
  ['colors.asc', '//X Y Z R G B\n2\n1.5 -2.25 3 255 0 0\n4 5.5 1234.5 9 9 9\n'],
  ['blank.csv', 'x,y,z,nx,ny,nz\n1.5,-2.25,3,,,\n4,5.5,1234.5,N/A,N/A,N/A\n'],
  ['zeros.csv', 'x,y,z,nx,ny,nz\n1.5,-2.25,3,0,0,0\n4,5.5,1234.5,0,0,0\n'],
])('%s number %# has positions and no normals', async (name, content) => {
  expect(await rowsOf(fileMaker()(name, content))).toEqual(
    SAMPLE.map((point) => [...point.slice(0, 3), NaN, NaN, NaN]),
  );
});

test('a table that is cut within its last needed number is refused, but notes may be left out', async () => {
  const read = (rows: string) => readPoints(fileMaker()('cut.csv', `x,y,z,nx,ny,nz,note\n${rows}`));
  expect(await refusal(() => read('1,2,3,0,0,1,a\n4,5,6,0.6,0,0'))).toMatch(/line 3: .*truncated/);
  for (const rows of ['1,2,3,0,0,1,a\n4,5,6,0,0,1\n', '1,2,3,0,0,1\n4,5,6,0,0,1', '1,2,3,0,0,1,a\n4,5,6,0,0,1,']) {
    expect([...(await read(rows)).positions]).toEqual([1, 2, 3, 4, 5, 6]);
  }
});

const FOOT = 0.3048;

test.each<[string, string, (number | undefined)[]]>([
  ...['x [mm],y [mm],z [mm]', 'X (mm);Y (mm);Z (mm)', 'x_mm,y_mm,z_mm', 'x/mm,y/mm,z/mm', 'x in mm,y in mm,z in mm']
    .concat('"X [Millimetres]","Y [mm]",Z[mm]', '# x [mm] y [mm] z [mm]', 'x,y,z\nmm,mm,[mm]', 'Units: mm\nx,y,z')
    .map((header): [string, string, number[]] => {
      const delimiter = /[,;]/.exec(header)?.[0] ?? ' ';
      return ['a.csv', `${header}\n${[1, 2, 3].join(delimiter)}\n`, [0.001, 0.001, 0.001]];
    }),
  ['a.csv', 'z (m),x (ft),y (ft)\n3,1,2\n', [FOOT, FOOT, 1]],
  ['a.csv', 'x [ft],x,y,z\n9,1,2,3\n', []],
  ['a.csv', 'Unit 4, north wall\nx,y,z\n1,2,3\n', []],
  ['a.xyz', '# coordinates in inches\n1 2 3\n', [0.0254, 0.0254, 0.0254]],
  ['a.pcd', '# units: cm\nFIELDS x y z\nPOINTS 1\nDATA ascii\n1 2 3\n', [0.01, 0.01, 0.01]],
  [
    'a.ply',
    String(ply('ascii', [[1, 2, 3]], [0, 1, 2])).replace('element', 'comment unit feet\nelement'),
    [FOOT, FOOT, FOOT],
  ],
])('%s states its units: %j', async (name, text, meters) => {
  const { values, units = [] } = await readPointFile(fileMaker()(name, text));
  expect([[...values.subarray(0, 3)], units.map((unit) => unit.meters)]).toEqual([[1, 2, 3], meters]);
});
