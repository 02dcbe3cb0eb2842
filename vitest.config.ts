import { defineConfig } from 'vitest/config';

/** Some of these mock a module or depend on what has been loaded, so each file gets a new process. */
const ISOLATED = ['test/{api,cli,dashboard,init,loader,package}/**/*.test.ts'];

function project(name: string, test: object) {
  return {
    // One copy of graphql: type-graphql loads the CommonJS one, and Vite would pick the other.
    resolve: { alias: [{ find: /^graphql$/, replacement: 'graphql/index.js' }] },
    test: {
      name,
      testTimeout: 120_000,
      hookTimeout: 120_000,
      // Indexing makes many short-lived objects, and the cores are all in use.
      execArgv: ['--max-semi-space-size=64', '--single-threaded-gc'],
      ...test,
    },
  };
}

export default defineConfig({
  test: {
    globalSetup: ['test/support/global-setup.ts'],
    maxWorkers: 2,
    projects: [
      project('isolated', { include: ISOLATED }),
      // A worker runs one of these files after another, and so loads and compiles the code once.
      project('shared', { include: ['test/**/*.test.ts'], exclude: ISOLATED, isolate: false }),
    ],
  },
});
