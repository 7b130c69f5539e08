// Rewrites the published JSON Schema from the zod schema. Run it after `npm run build`.
import { writeFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';
import { scenarioJsonSchema } from '../dist/scenarios/schema/scenario.js';

const file = new URL('../scenarios/scenario.schema.json', import.meta.url);
writeFileSync(
  file,
  await format(JSON.stringify(scenarioJsonSchema()), { ...(await resolveConfig(file)), parser: 'json' }),
);
