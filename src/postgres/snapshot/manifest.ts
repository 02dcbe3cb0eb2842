import { z } from 'zod';
import type { StoredNetwork } from '../network-tables.js';

const name = z.string().regex(/^[a-z][a-z0-9_]{0,62}$/);
const columns = z.record(name, z.enum(['integer', 'bigint', 'numeric', 'bytea', 'text', 'boolean', 'jsonb']));

/** Tables are made from it, so every name is checked. */
const network: z.ZodType<StoredNetwork> = z.object({
  name: z.string(),
  shape: z.object({
    nodeIds: z.enum(['integer', 'text']),
    columns: z.record(name, columns),
    indexed: z.record(name, z.array(name)).optional(),
    tables: z.record(name, z.object({ columns, key: z.array(name), indexes: z.array(z.array(name)) })),
  }),
  description: z.unknown(),
});

/** What a snapshot says about itself. But for the network's, its names are only ever compared with the catalogue's. */
export const Manifest = z.object({
  savedAt: z.iso.datetime(),
  /** Those that had been applied. They define the tables, so the file needs no SQL. */
  migrations: z.array(z.string()),
  /** What the network adds to those tables. The first storage format has none. */
  network: network.optional(),
  /** In the order of their rows in the file. */
  tables: z.array(z.object({ name: z.string(), columns: z.array(z.string()) })),
  sequences: z.array(z.object({ name: z.string(), value: z.string().regex(/^-?\d+$/) })),
});

export type Manifest = z.infer<typeof Manifest>;
export type Table = Manifest['tables'][number];

/** What was saved or restored. */
export interface Summary {
  readonly savedAt: string;
  readonly tables: number;
  readonly rows: number;
}
