import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scenarioJsonSchema } from '../../../scenarios/schema/scenario.js';
import { cameraSchema, flightSchema, lidarSchema, rulesSchema } from '../../../scenarios/schema/settings.js';
import { packagePath } from '../../../src/core/package.js';
import { DEFAULT_RULES } from '../../../src/mission/rules.js';
import { DEFAULT_CAMERA, DEFAULT_FLIGHT, DEFAULT_LIDAR, DEFAULT_RADIO } from '../../../src/protocol/defaults.js';

const published = JSON.parse(readFileSync(packagePath('scenarios', 'scenario.schema.json'), 'utf8'));

test('the published JSON Schema is current: if not, run `node scripts/write-schema.js`', () => {
  expect(published).toEqual(scenarioJsonSchema());
});

test('every constant is a setting that takes its own default', () => {
  for (const flight of Object.values(DEFAULT_FLIGHT)) expect(flightSchema.parse(flight)).toEqual(flight);
  expect(cameraSchema.parse(DEFAULT_CAMERA)).toEqual(DEFAULT_CAMERA);
  expect(lidarSchema.parse(DEFAULT_LIDAR)).toEqual(DEFAULT_LIDAR);
  expect(rulesSchema.parse(DEFAULT_RULES)).toEqual(DEFAULT_RULES);
});

test('the JSON Schema describes every drone setting, and the manual gives every key and rule', () => {
  const { camera, flight, lidar } = published.definitions;
  expect(camera.properties.horizontalFovDeg.default).toBe(80);
  expect(flight.properties.radiusM.description).toContain('explorer 0.63, photographer 0.315');
  const described = { ...camera.properties, ...flight.properties, ...lidar.properties };
  const settings = [DEFAULT_FLIGHT.explorer, DEFAULT_CAMERA, DEFAULT_LIDAR].flatMap(Object.keys);
  expect(settings.filter((key) => !described[key]?.description)).toEqual([]);
  const manual = readFileSync(packagePath('docs', 'scenarios.md'), 'utf8');
  const keys = [published.properties, DEFAULT_RULES, DEFAULT_RADIO].flatMap(Object.keys);
  expect(keys.filter((key) => !manual.includes(`\`${key}\``))).toEqual([]);
});
