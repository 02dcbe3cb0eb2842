import type { DayWindow } from '../../rules/window.js';
import { ask, orRefusal, type Variables } from './client.js';
import {
  type Anomaly,
  ANOMALY_FIELD,
  type Day,
  type DayBounds,
  readDayBounds,
  readDays,
  WINDOW,
} from './days.js';
import { has } from './network.js';
import { type NodeTable, readNodes } from './nodes.js';
import { partsOf } from './paging.js';

const ANOMALIES = `query Anomalies(${WINDOW}) { ${ANOMALY_FIELD} }`;

/** One reading of a window, of the network or of one node. What several panels draw on is asked for once. */
export class Reading {
  private readonly asked = new Map<string, Promise<unknown>>();
  private isDropped = false;

  constructor(
    readonly window: DayWindow,
    readonly node?: string,
  ) {}

  get variables(): Variables {
    return { ...this.window, node: this.node };
  }

  once<Data>(key: string, read: () => Promise<Data>): Promise<Data> {
    if (!this.asked.has(key)) this.asked.set(key, read());
    return this.asked.get(key) as Promise<Data>;
  }

  /** Reads so many days at a time, so that no request of a long window passes the server's limits. */
  async inParts<Row>(days: number, read: (part: DayWindow) => Promise<readonly Row[]>): Promise<Row[]> {
    const parts: (readonly Row[])[] = [];
    for (const part of partsOf(this.window, days)) {
      if (this.isDropped) throw new Error('The page has moved on to other figures.');
      parts.push(await read(part));
    }
    return parts.flat();
  }

  /** Asks for no further parts. */
  drop(): void {
    this.isDropped = true;
  }

  days(): Promise<Day[]> {
    return this.once('days', () => this.inParts(60, readDays));
  }

  bounds(): Promise<DayBounds[]> {
    return this.once('bounds', () => readDayBounds(this.window));
  }

  nodes(): Promise<NodeTable> {
    return this.once('nodes', () => readNodes(this));
  }

  /** They depend on the whole window, so they cannot be read in parts. */
  anomalies(): Promise<{ data?: Anomaly[]; refusal?: string }> {
    const read = async (): Promise<Anomaly[]> =>
      has('Query.anomalies') ? (await ask<{ anomalies: Anomaly[] }>(ANOMALIES, this.window)).anomalies : [];
    return this.once('anomalies', () => orRefusal(read()));
  }
}
