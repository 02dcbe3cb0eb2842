import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** What each folder may import, besides itself. Imports point one way; see docs/internals/architecture.md. */
const LAYERS = {
  migrations: [],
  'src/support': [],
  'src/rules': ['support'],
  'src/model': ['support', 'rules'],
  'src/sdk': ['support', 'rules', 'model', 'chain'],
  abi: ['sdk'],
  mappings: ['abi', 'sdk'],
  'src/rpc': ['support'],
  'src/chain': ['sdk', 'support', 'rpc'],
  'src/postgres': ['migrations', 'support', 'rules', 'model'],
  'src/store': ['support', 'rules', 'model', 'postgres'],
  'src/simulator': ['sdk', 'support'],
  'src/dashboard': ['rules'],
  'src/indexer': ['sdk', 'support', 'rules', 'model', 'rpc', 'chain', 'postgres', 'store'],
  'src/api': ['support', 'rules', 'model', 'postgres', 'store', 'reports'],
  'src/loader': ['sdk', 'support', 'rules', 'model', 'postgres', 'store', 'api'],
  'src/init': ['sdk', 'support'],
  'src/testing': [
    'sdk',
    'support',
    'rules',
    'rpc',
    'chain',
    'postgres',
    'store',
    'simulator',
    'indexer',
    'api',
    'loader',
  ],
  'src/reports': ['support', 'rules', 'model', 'postgres', 'store'],
  'src/payouts': ['support', 'rules', 'model', 'rpc', 'chain', 'postgres', 'store'],
  'src/webhooks': ['support', 'rules', 'model', 'postgres', 'store', 'api'],
};
const nameOf = (folder) => folder.replace('src/', '');
const FOLDERS = [...Object.keys(LAYERS).map(nameOf), 'networks', 'cli', 'test', 'bench'];

function layer([folder, allowed]) {
  const forbidden = FOLDERS.filter((name) => name !== nameOf(folder) && !allowed.includes(name));
  const pattern = {
    regex: `^(\\.\\./)+(src/)?(${forbidden.join('|')})/`,
    message: `${folder} may import only: ${allowed.join(', ') || 'itself'}.`,
  };
  return {
    files: [`${folder}/**/*.ts`],
    rules: { 'no-restricted-imports': ['error', { patterns: [pattern] }] },
  };
}

export default defineConfig(
  {
    ignores: [
      'dist',
      'out',
      'coverage',
      '.loomdex',
      '**/node_modules',
      'bench/**/.envio',
      'bench/**/envio-env.d.ts',
    ],
  },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['test/**/*.ts', 'bench/**/*.ts', '*.ts'], extends: [typescript.configs.recommended] },
  {
    files: ['{abi,mappings,migrations,src}/**/*.ts'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      // An entity class declares a shape and is never constructed: its rows are plain objects.
      '@typescript-eslint/no-unsafe-class-instance-assignment': 'off',
      '@typescript-eslint/no-misused-spread': ['error', { allow: ['Day', 'Submission', 'Unbonding'] }],
      eqeqeq: ['error', 'always', { null: 'ignore' }],
      'no-console': 'error',
      'no-restricted-syntax': [
        'error',
        {
          selector: "ImportDeclaration[source.value='ethers']",
          message: 'Import a part, such as ethers/abi: the whole is slow to load.',
        },
      ],
    },
  },
  Object.entries(LAYERS).map(layer),
);
