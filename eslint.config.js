import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

/** A layer imports only from the layers before it. */
const layers = [
  'src',
  'onboard',
  'files',
  'scenarios',
  'envs',
  'nn',
  'agents',
  'jobs',
  'evaluation',
  'training',
  'bridges',
  'viewer',
  'cli',
];

/** The rooms of onboard/, in order. Those that share a place do not import each other. */
const onboardRooms = [['core'], ['map'], ['team'], ['control'], ['guided', 'autopilot']];

const folders = (names) => `^(\\.\\./)+(${names.join('|')})/`;
const laterLayers = (layer) => ({
  regex: folders([...layers.slice(layers.indexOf(layer) + 1), 'bench', 'test']),
  message: `${layer}/ may import only from the layers before it: ${layers.join(', ')}.`,
});
const laterRooms = (room) => {
  const later = onboardRooms.slice(onboardRooms.findIndex((place) => place.includes(room))).flat();
  return {
    regex: `^(\\.\\./)+(onboard/)?((${later.filter((other) => other !== room).join('|')})/|(index|classes)\\.js|kernel/probes)`,
    message: `onboard/${room}/ may import only from the rooms before it: ${onboardRooms.map((place) => place.join(' and ')).join(', ')}.`,
  };
};
const groundTruth = {
  regex: '^(\\.\\./)+(src/)?(geometry|flight|sensors|radio|scoring|mission|files|scenarios)/',
  message: 'A policy never sees ground truth: use src/core, src/protocol and onboard/.',
};
const sceneContents = {
  regex: '^(\\.\\./)+(src/)?((geometry|scoring|files|scenarios|envs|sim)/|mission/(?!check-command))',
  message: '`ros fly` is given briefings, and never the mesh or the points.',
};
const environmentInternals = {
  regex: '^(\\.\\./)+envs/(?!node/|spaces/)',
  message: 'A policy may use only envs/node and envs/spaces, which hold no ground truth.',
};
/** For files that lie `depth` folders below envs/. */
const restOfEnvironment = (depth) => ({
  ...environmentInternals,
  regex: `^(\\.\\./){${depth}}(?!node/|spaces/|\\.\\./)`,
});
const beyondCore = {
  regex: '^(\\.\\./)+(src/(?!core/)|(onboard|files|scenarios|envs)/)',
  message: 'nn/ knows nothing of drones: it may use only src/core.',
};
const ownPackage = {
  regex: '^(caric-gym($|/)|#package/)',
  message: 'Import by relative path, so that the layers can be checked.',
};
const heavyLibraries = {
  regex: '^(@tensorflow/|bullmq|ioredis)',
  message: 'Importing the environment must not load tfjs or a queue client.',
};
const computedImport = {
  selector: 'ImportExpression > :matches(TemplateLiteral, BinaryExpression).source',
  message: 'Give import() a plain string, so that the layers can be checked.',
};

/** A later entry replaces an earlier one for the same file. `no-restricted-imports` does not look at `import()`. */
function restrict(files, ...given) {
  const patterns = [...given, ownPackage];
  const dynamic = patterns.map(({ regex, message }) => ({
    selector: `:matches(ImportExpression, TSImportType)[source.value=/${regex.replaceAll('/', '\\x2F')}/]`,
    message,
  }));
  dynamic.push(computedImport);
  return {
    files,
    rules: { 'no-restricted-imports': ['error', { patterns }], 'no-restricted-syntax': ['error', ...dynamic] },
  };
}
const within = (...names) => names.map((folder) => `${folder}/**/*.ts`);
const onDrone = [laterLayers('onboard'), heavyLibraries, groundTruth];
const onNode = [laterLayers('envs'), heavyLibraries, groundTruth, environmentInternals];

export default defineConfig(
  { ignores: ['dist', '.cache', 'out', '**/.venv', 'test/fixtures'] },
  js.configs.recommended,
  tseslint.configs.strict,
  { languageOptions: { globals: globals.node } },
  {
    files: within(...layers),
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      'no-restricted-properties': [
        'error',
        { object: 'Math', property: 'random', message: 'Draw from a seeded Random stream.' },
      ],
    },
  },
  { files: ['test/**'], rules: { '@typescript-eslint/no-non-null-assertion': 'off' } },
  { rules: { 'max-lines': ['error', 400] } },
  ...layers.map((layer) => restrict(within(layer), laterLayers(layer))),
  ...['src', 'files', 'scenarios', 'envs'].map((layer) => restrict(within(layer), laterLayers(layer), heavyLibraries)),
  restrict(within('src/core', 'src/protocol'), laterLayers('src'), heavyLibraries, groundTruth),
  restrict(within('onboard'), ...onDrone),
  ...onboardRooms.flat().map((room) => restrict(within(`onboard/${room}`), ...onDrone, laterRooms(room))),
  restrict(['envs/{node,spaces}/*.ts'], ...onNode, restOfEnvironment(1)),
  restrict(within('envs/{node,spaces}/*'), ...onNode, restOfEnvironment(2)),
  restrict(within('nn'), laterLayers('nn'), beyondCore),
  restrict(within('agents'), laterLayers('agents'), groundTruth, environmentInternals),
  restrict(within('bridges/ros/fly'), laterLayers('bridges'), sceneContents),
);
