import type { Database } from '../postgres/database.js';
import type { NodeId } from '../rules/node-id.js';
import type { Format } from './formats.js';
import type { MessageType } from './message.js';

/** Gives a query's GraphQL response as it stood after a block. */
export type DailyQuery = (database: Database, block: number) => Promise<object>;

/** One URL, and what the operator wants sent to it. */
export interface Webhook {
  /** What logs call it. No part of the URL is safe to print: some services put the key in the host's name. */
  readonly name: string;
  readonly url: URL;
  readonly format: Format;
  readonly types: readonly MessageType[];
  /** If set, an alert about any other node is not sent. */
  readonly nodes: ReadonlySet<NodeId> | undefined;
  readonly query: DailyQuery | undefined;
  readonly keys: readonly Buffer[];
  readonly timeoutSeconds: number;
  /** An event that lies further behind the chain's head than this, in chain time, is history. */
  readonly maxAgeSeconds: number;
}
