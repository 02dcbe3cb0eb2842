// The JSON that a webhook is sent. docs/operating/webhooks.md promises these fields.
import { createHash } from 'node:crypto';
import type { Alert } from '../model/alert.js';
import type { Deployment } from '../model/deployment.js';
import { isoTimeOf } from '../rules/calendar.js';
import type { NodeId } from '../rules/node-id.js';

export const MESSAGE_TYPES = ['day.started', 'alert.raised'] as const;
export type MessageType = (typeof MESSAGE_TYPES)[number];

export interface ClosedDay {
  readonly number: number;
  readonly startBlock: number;
  readonly endBlock: number;
  readonly submitted: number;
  readonly completed: number;
  readonly activeNodeCount: number;
}

export interface DayStarted {
  readonly number: number;
  readonly startBlock: number;
  readonly startedAt: number;
  readonly previousDay: ClosedDay | null;
  /** The response to the webhook's query, if it has one. */
  readonly answer?: object;
}

export interface AlertRaised {
  readonly id: string;
  readonly kind: Alert['kind'];
  readonly node: NodeId | null;
  readonly day: number | null;
  readonly message: string;
  readonly timestamp: number;
  readonly blockNumber: number;
}

export type Content =
  | { readonly type: 'day.started'; readonly data: DayStarted }
  | { readonly type: 'alert.raised'; readonly data: AlertRaised };

export type Message = Content & {
  readonly id: string;
  /** Chain time, in ISO 8601. */
  readonly timestamp: string;
  readonly chainId: number;
  /** The deployment's main contract. */
  readonly dataMarket: string;
  readonly simulated: boolean;
};

export function timeOf({ type, data }: Content): number {
  return type === 'day.started' ? data.startedAt : data.timestamp;
}

/** What tells one event from another. An alert's own id does not: another branch may give it to another alert. */
function identityOf({ type, data }: Content): unknown[] {
  return type === 'day.started' ? [data.number, data.startBlock] : [data.id, data.kind, data.message];
}

/** Its id follows from the chain alone, so every database that indexes the deployment gives the same one. */
export function toMessage(
  content: Content,
  { chainId, mainContract: dataMarket, isSimulated }: Deployment,
): Message {
  const time = timeOf(content);
  const identity = JSON.stringify([chainId, dataMarket, content.type, time, ...identityOf(content)]);
  return {
    id: `msg_${createHash('sha256').update(identity).digest('hex').slice(0, 32)}`,
    timestamp: isoTimeOf(time),
    chainId,
    dataMarket,
    simulated: isSimulated,
    ...content,
  };
}
