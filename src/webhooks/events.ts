import { Alert } from '../model/alert.js';
import { Day } from '../model/day.js';
import type { Session } from '../postgres/session.js';
import { sql } from '../postgres/sql.js';
import { blockOf, formatPosition } from '../rules/position.js';
import { readDeployment } from '../store/deployment.js';
import { readStored, rowsOf } from '../store/sources/rows.js';
import { inBlocks, type View } from '../store/view.js';
import { type ClosedDay, type Content, type Message, toMessage } from './message.js';

/** A message, with the block that it came from. */
export interface Event {
  readonly block: number;
  readonly message: Message;
}

interface Found {
  readonly block: number;
  readonly content: Content;
}

async function readDays(session: Session, view: View, afterBlock: number): Promise<Found[]> {
  const found: Found[] = [];
  for (const day of await readStored(session, Day, view, sql`"knownFromBlock" > ${afterBlock}`)) {
    const previousDay = await session.first<ClosedDay>(sql`
      SELECT number, "startBlock", "endBlock", submitted, completed, "activeNodeCount"
      FROM ${rowsOf(Day, view)} d WHERE id = (SELECT max(id) FROM days WHERE id < ${day.id})`);
    const { id: number, startBlock, startedAt } = day;
    const data = { number, startBlock, startedAt, previousDay: previousDay ?? null };
    found.push({ block: day.knownFromBlock, content: { type: 'day.started', data } });
  }
  return found;
}

async function readAlerts(session: Session, view: View, afterBlock: number): Promise<Found[]> {
  const alerts = await readStored(session, Alert, view, inBlocks(sql`id`, afterBlock + 1, view.block));
  return alerts.map(({ id, kind, nodeId: node, dayId: day, message, timestamp }) => {
    const block = blockOf(id);
    const data = { id: formatPosition(id), kind, node, day, message, timestamp, blockNumber: block };
    return { block, content: { type: 'alert.raised', data } };
  });
}

/** The days and alerts after a block, in chain order. A day comes before the alerts of its first block. */
export async function readEvents(session: Session, view: View, afterBlock: number): Promise<Event[]> {
  const found = [
    ...(await readDays(session, view, afterBlock)),
    ...(await readAlerts(session, view, afterBlock)),
  ];
  const deployment = found.length > 0 ? await readDeployment(session) : undefined;
  if (!deployment) return [];
  return found
    .sort((a, b) => a.block - b.block)
    .map(({ block, content }) => ({ block, message: toMessage(content, deployment) }));
}
