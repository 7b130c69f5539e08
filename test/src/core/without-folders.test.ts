import { expect, test } from 'vitest';
import { withoutFolders } from '../../../src/core/without-folders.js';

test.each([
  ['File "/home/ann/my plans/policy.py", line 2', 'File "…/policy.py", line 2'],
  ["ENOENT: no such file, open '/scratch/Ann O'Neil/w.bin'", "ENOENT: no such file, open '…/w.bin'"],
  ['at act (file:///home/ann/policy.mjs:1:20)', 'at act (…/policy.mjs:1:20)'],
  ['/home/ann/a.js is imported from /home/ann/b.js', '…/a.js is imported from …/b.js'],
  [String.raw`File "C:\Users\Ann Lee\policy.py"`, 'File "…/policy.py"'],
  [String.raw`No such file: 'C:\\Users\\ann\\w.bin'`, "No such file: '…/w.bin'"],
  ['at file:///C:/Users/ann/policy.mjs:1', 'at …/policy.mjs:1'],
  ['at /home/ann/p/x.mjs:3:1 speed 3 m/s too high', 'at …/x.mjs:3:1 speed 3 m/s too high'],
  ["open '/home/ann/a.txt' or data/b.txt", "open '…/a.txt' or data/b.txt"],
  ['none in [/home/ann/my plans/w.bin], path:/home/ann/w.bin', 'none in […/my plans/w.bin], path:…/w.bin'],
])('%s loses its folders, once', (error, stored) => {
  expect([withoutFolders(error), withoutFolders(stored)]).toEqual([stored, stored]);
});

test.each([
  'a / b / c at 3 m/s',
  '/firefly/cmd_vel asked for 12 m/s',
  'données/été/a/b.ts',
  'runs/a/best.safetensors and "../x/y.ts"',
  'see https://example.org/a/b',
])('%s stays', (error) => expect(withoutFolders(error)).toBe(error));
