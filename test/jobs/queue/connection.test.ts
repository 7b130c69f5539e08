import { expect, test } from 'vitest';
import { parseAddress } from '../../../jobs/queue/connection.js';

test('the label of an address holds neither user nor password', () => {
  expect(parseAddress('rediss://ann:p%40ss@localhost:7000/2', {})).toEqual({
    label: 'rediss://localhost:7000/2',
    options: {
      host: 'localhost',
      port: 7000,
      db: 2,
      username: 'ann',
      password: 'p@ss',
      tls: { servername: 'localhost' },
    },
  });
});

test('the password comes from the environment unless the URL has one', () => {
  const environment = { CARIC_GYM_QUEUE_PASSWORD: 'outer' };
  expect(parseAddress('redis://[::1]', environment).options).toMatchObject({
    host: '::1',
    port: 6379,
    password: 'outer',
  });
  expect(parseAddress('redis://:inner@localhost', environment).options.password).toBe('inner');
});

test.each([
  'localhost:6379',
  'http://:sesame@localhost',
  'redis://:sesame/x@localhost',
  'redis://ann:12#sesame@localhost',
  'redis://localhost?password=sesame',
  'redis://localhost/sesame',
  'redis://:sesame%@localhost',
])('refuses %s without quoting it', (url) => {
  expect(() => parseAddress(url, {})).toThrow(/^The queue URL is malformed(?!.*sesame)/);
});
