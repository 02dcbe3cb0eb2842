// The networks that come with loomdex. No other file outside their own folders names one.
import type { Extension } from '../api/schema/resolvers.js';
import type { File } from '../reports/output.js';
import type { Source } from '../reports/source.js';
import type { DayWindow } from '../rules/window.js';
import type { Network } from '../sdk/network.js';
import type { DemoOptions } from '../simulator/demo.js';

export { CONTRACT_FLAGS, FORMER_RPC_VARIABLE } from './powerloom/settings.js';

/** Each part loads only when it is needed. */
export interface BuiltIn {
  readonly network: () => Promise<Network>;
  /** Resolvers for what its handlers cannot say. */
  readonly api?: () => Promise<{ extension: Extension }>;
  /** The files of `export`, in place of the shared ones, and the days that they cover unless told others. */
  readonly files?: () => Promise<{
    exportFiles(source: Source, baselineEpochs?: number): AsyncIterable<File>;
    USUAL_DAYS: DayWindow;
  }>;
  readonly demo?: () => Promise<{
    startDemoChain(options: DemoOptions): Promise<{ url: string; close(): unknown }>;
    /** For a network with no addresses of its own: the demo's, as `--contract` takes them. */
    DEMO_CONTRACTS?: string;
  }>;
}

export const NETWORKS: Readonly<Record<string, BuiltIn>> = {
  livepeer: {
    network: async () => (await import('../../mappings/livepeer/network.js')).default,
    demo: () => import('./livepeer/demo/demo-chain.js'),
  },
  polygon: {
    network: async () => (await import('../../mappings/polygon/network.js')).polygon,
    demo: () => import('./polygon/demo/demo-chain.js'),
  },
  'polygon-amoy': { network: async () => (await import('../../mappings/polygon/network.js')).amoy },
  powerloom: {
    network: async () => (await import('../../mappings/powerloom/network.js')).default,
    api: () => import('./powerloom/api.js'),
    files: () => import('./powerloom/export/files.js'),
    demo: () => import('./powerloom/demo/demo-chain.js'),
  },
  symbiotic: {
    network: async () => (await import('../../mappings/symbiotic/network.js')).default,
    api: () => import('./symbiotic/api.js'),
    demo: () => import('./symbiotic/demo/demo-chain.js'),
  },
};

/** The network of a new database that is not told another, as it was in the first release. */
export const DEFAULT_NETWORK = 'powerloom';

/** The one that help and first steps show. */
export const EXAMPLE_NETWORK = 'polygon';

export function builtIn(name: string): BuiltIn | undefined {
  return Object.hasOwn(NETWORKS, name) ? NETWORKS[name] : undefined;
}
