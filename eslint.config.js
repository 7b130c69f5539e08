import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

/** A layer imports only from the layers before it. */
const layers = ['src', 'scenarios', 'envs', 'agents', 'training', 'viewer', 'cli'];

const folders = (names) => `^(\\.\\./)+(${names.join('|')})/`;
const laterLayers = (layer) => ({
  regex: folders([...layers.slice(layers.indexOf(layer) + 1), 'bench', 'test']),
  message: `${layer}/ may import only from the layers before it: ${layers.join(', ')}.`,
});
const groundTruth = {
  regex: '^(\\.\\./)+(src/)?(geometry|flight|sensors|radio|scoring|mission|scenarios)/',
  message: 'A policy never sees ground truth: use src/core, src/protocol and src/onboard.',
};
const environmentInternals = {
  regex: '^(\\.\\./)+envs/(?!node/|spaces/)',
  message: 'A policy may use only envs/node and envs/spaces, which hold no ground truth.',
};
const heavyLibraries = {
  regex: '^(@tensorflow/|bullmq|ioredis)',
  message: 'Importing the environment must not load tfjs or a queue client.',
};
const restrict = (files, ...patterns) => ({
  files: files.map((folder) => `${folder}/**/*.ts`),
  rules: { 'no-restricted-imports': ['error', { patterns }] },
});

export default defineConfig(
  { ignores: ['dist', '.cache', 'out', '**/.venv', 'test/fixtures'] },
  js.configs.recommended,
  tseslint.configs.strict,
  { languageOptions: { globals: globals.node } },
  {
    files: layers.map((layer) => `${layer}/**/*.ts`),
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      'no-restricted-properties': [
        'error',
        { object: 'Math', property: 'random', message: 'Draw from a seeded Random stream.' },
      ],
    },
  },
  { files: ['test/**'], rules: { '@typescript-eslint/no-non-null-assertion': 'off' } },
  ...layers.map((layer) => restrict([layer], laterLayers(layer))),
  ...['src', 'scenarios', 'envs'].map((layer) => restrict([layer], laterLayers(layer), heavyLibraries)),
  restrict(['src/core', 'src/protocol', 'src/onboard'], laterLayers('src'), heavyLibraries, groundTruth),
  restrict(['envs/node', 'envs/spaces'], laterLayers('envs'), heavyLibraries, groundTruth),
  restrict(['agents'], laterLayers('agents'), groundTruth, environmentInternals),
);
