import type { Command } from './command.js';

/** Each module of src/cli/commands, by first word. Only the one that is asked for loads, to start quickly. */
export const COMMANDS: Readonly<Record<string, () => Promise<{ commands: readonly Command[] }>>> = {
  index: () => import('./commands/indexer.js'),
  serve: () => import('./commands/serve.js'),
  snapshot: () => import('./commands/snapshot.js'),
  status: () => import('./commands/status.js'),
  verify: () => import('./commands/verify.js'),
  export: () => import('./commands/export.js'),
  compare: () => import('./commands/compare.js'),
  rewards: () => import('./commands/rewards.js'),
  payouts: () => import('./commands/payouts.js'),
  roster: () => import('./commands/roster.js'),
};
