import { defineConfig } from 'vitest/config';

export default defineConfig({
  // One copy of graphql: type-graphql loads the CommonJS one, and Vite would pick the other.
  resolve: { alias: [{ find: /^graphql$/, replacement: 'graphql/index.js' }] },
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: ['test/support/global-setup.ts'],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxWorkers: 2,
  },
});
