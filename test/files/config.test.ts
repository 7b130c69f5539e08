import fc from 'fast-check';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { z } from 'zod';
import { checkVersion, parseWith, readConfig, readDocument, readText } from '../../files/index.js';
import { fileMaker, refusal, SAVED_AS } from '../support/files.js';

const schema = z.strictObject({
  name: z.string(),
  budgetS: z.number().positive(),
  items: z.array(z.union([z.string(), z.strictObject({ file: z.string() })])).optional(),
});
const TEXTS = {
  'a.JSON': '// a note\n{\n  "name": "façade", /* why */\n  "budgetS": 1.5,\n}\n',
  'a.YML': '# a note\nname: façade # why\nbudgetS: +01.5\n',
};

test.each(Object.keys(SAVED_AS))('reads JSON and YAML saved as %s', (form) => {
  const put = fileMaker();
  for (const [name, text] of Object.entries(TEXTS)) {
    expect(readConfig(put(name, SAVED_AS[form](text)), schema)).toEqual({ name: 'façade', budgetS: 1.5 });
  }
});

test('reads back any data as JSON and as YAML (seed 1)', () => {
  const put = fileMaker();
  const data = fc.dictionary(fc.stringMatching(/^[a-z]{1,6}$/), fc.jsonValue({ maxDepth: 3 }));
  fc.assert(
    fc.property(data, (value) => {
      const json = JSON.stringify(value);
      fc.pre(!json.includes('__proto__') && !json.includes('"<<"'));
      expect(JSON.stringify(readDocument(put('a.json', json)))).toBe(json);
      expect(JSON.stringify(readDocument(put('a.yaml', stringify(JSON.parse(json)))))).toBe(json);
    }),
    { seed: 1, numRuns: 50 },
  );
});

test('a legacy code page is harmless in a comment, and is refused in a value', async () => {
  const put = fileMaker();
  expect(readConfig(put('a.yaml', Buffer.from('# 80°\nname: a\nbudgetS: 1', 'latin1')), schema).name).toBe('a');
  const path = put('b.yaml', Buffer.from('name: façade\nbudgetS: 1', 'latin1'));
  expect(await refusal(() => readConfig(path, schema))).toMatch(/b\.yaml: name: .*Save it as UTF-8/);
});

test.each([
  ['a.json', '{"name": "a", "budget_s": 1}', /unknown key "budget_s"\. Did you mean "budgetS"\?/],
  ['a.json', '{"name": "a", "budgetS": 1, "items": ["x", {"fiel": "y"}]}', /items\[1\]: unknown key "fiel"/],
  ['a.json', '{"name": "a",\n"name": "b"}', /line 2: "name" is given twice/],
  ['a.json', '{"name": "a", "budgetS": [1, ', /truncated/],
  ['a.json', '{"name": "a", "budgetS": NaN}', /line 1: not valid JSON: .*"NaN"/],
  ['a.json', '{"name": "a", "budgetS": 1e999}', /budgetS: must be a finite number, not Infinity/],
  ['a.json', '{"name": "C:\\models", "budgetS": 1}', /Write paths with \//],
  ['a.json', '['.repeat(100_000), /nested over the limit of 64/],
  ['a.json', ' \n', /is empty/],
  ['a.yaml', 'name: a\nbudgetS: .nan', /budgetS: must be a finite number, not NaN/],
  ['a.yaml', 'name: a\nbudgetS: 1,5', /budgetS: .*not "1,5"\. Write it like 1\.5/],
  ['a.yaml', 'name: a\nbudgetS: 0', /budgetS: must be more than 0, not 0/],
  ['a.yaml', 'name: a', /budgetS: is missing/],
  ['a.yaml', 'name: a\nname: b', /line 2: not valid YAML: Map keys must be unique/],
  ['a.yaml', 'name: a\n---\nname: b', /line 2: .*second document/],
  ['a.yaml', 'name: !odd a', /line 1: not valid YAML/],
  ['a.yaml', `a: ${'['.repeat(100_000)}`, /nested over the limit/],
  ['a.yaml', `a:\n${'- '.repeat(100_000)}x`, /nested over the limit/],
  ['a.yaml', 'a: &a [*a]', /nested over the limit/],
  ['a.yaml', ' '.repeat(5 * 2 ** 20), /over the limit of 4 MiB/],
])('refuses %s number %#', async (name, text, message) => {
  const path = fileMaker()(name, text);
  const said = await refusal(() => readConfig(path, schema));
  expect(said).toContain(path);
  expect(said).toMatch(message);
});

test('says why a path is not a text file', async () => {
  const put = fileMaker();
  expect(await refusal(() => readText(put.dir))).toMatch(/is a folder/);
  expect(await refusal(() => readText(`${put.dir}/none`))).toMatch(/no such file/);
  expect(await refusal(() => readText(put('a', Buffer.from([0xff, 0xfe, 65, 0, 66]))))).toMatch(/truncated/);
  expect(await refusal(() => readText(put('b', 'some text\0\0\0')))).toMatch(/is not text/);
});

test('shows the first few of many faults, and refuses a newer version', async () => {
  const said = await refusal(() => parseWith(z.array(z.number()), Array(8).fill('x'), 'options'));
  expect(said.split('\n')).toHaveLength(6);
  expect(said).toMatch(/^options: \[0\]: [^]*and 3 more\.$/);
  expect(await refusal(() => checkVersion({ version: 2 }, 1, 'a.json'))).toMatch(/version: 2 is newer/);
});

test.each([
  ['a.yaml', Buffer.from('version:\u00a01\nname: a'), 'no-break spaces'],
  // In Shift JIS the second byte of a letter may be a backslash.
  ['a.json', Buffer.from('{ "name": "\x95\\M" }', 'latin1'), 'Save the file as UTF-8'],
])('names the unseen cause of a syntax error in %s', async (name, bytes, cause) => {
  expect(await refusal(() => readDocument(fileMaker()(name, bytes)))).toContain(cause);
});

test('text in UTF-16 with no byte-order mark is refused, with the remedy', async () => {
  const path = fileMaker()('a.json', Buffer.from('{ "version": 1 }', 'utf16le'));
  expect(await refusal(() => readDocument(path))).toMatch(/Save it as UTF-8/);
});
