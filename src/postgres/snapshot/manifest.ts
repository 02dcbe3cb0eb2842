import { z } from 'zod';
import { StoredNetwork } from '../network-tables.js';

/** What a snapshot says about itself. But for the network's, its names are only ever compared with the catalogue's. */
export const Manifest = z.object({
  savedAt: z.iso.datetime(),
  /** Those that had been applied. They define the tables, so the file needs no SQL. */
  migrations: z.array(z.string()),
  /** What the network adds to those tables. The first storage format has none. */
  network: StoredNetwork.optional(),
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
