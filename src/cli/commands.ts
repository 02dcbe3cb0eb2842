import type { Command } from './command.js';

/** Each module of src/cli/commands, by first word. Only the one that is asked for loads, to start quickly. */
export const COMMANDS: Readonly<Record<string, () => Promise<{ commands: readonly Command[] }>>> = {
  start: () => import('./commands/start.js'),
  demo: () => import('./commands/demo.js'),
  index: () => import('./commands/indexer.js'),
  serve: () => import('./commands/serve.js'),
  query: () => import('./commands/query.js'),
  status: () => import('./commands/status.js'),
  doctor: () => import('./commands/doctor.js'),
  export: () => import('./commands/export.js'),
  compare: () => import('./commands/compare.js'),
  rewards: () => import('./commands/rewards.js'),
  income: () => import('./commands/income.js'),
  roster: () => import('./commands/roster.js'),
  payouts: () => import('./commands/payouts.js'),
  verify: () => import('./commands/verify.js'),
  reindex: () => import('./commands/reindex.js'),
  init: () => import('./commands/init.js'),
  schema: () => import('./commands/schema.js'),
  snapshot: () => import('./commands/snapshot.js'),
};
