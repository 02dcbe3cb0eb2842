// One node's figures by day.
import { capitalised } from '../../rules/words.js';
import type { Chart } from '../charts/chart.js';
import { amountPoint, type Point, type Points, type Series, seriesChart } from '../charts/series.js';
import { ask } from '../data/client.js';
import { IN_WINDOW, WINDOW } from '../data/days.js';
import { missesQuery, readDutyCounts } from '../data/duties.js';
import { fieldsOf, has, network } from '../data/network.js';
import { AFTER, askAll, paged } from '../data/paging.js';
import type { Reading } from '../data/reading.js';
import { figure, many, NONE, one, percent, UNKNOWN } from '../format.js';

interface NodeDay {
  readonly day: { readonly number: number };
  readonly submitted: number;
  readonly due: number | null;
  readonly missed: number | null;
  readonly earned?: string | null;
}

interface Snapshot {
  readonly blockNumber: number;
  readonly stake: string;
  readonly delegatedStake: string;
  readonly commissionBps?: number | null;
}

type Look = Omit<Series, 'query' | 'read'>;

const nodeDaysQuery = (): string => `query NodeDays($node: String!, ${WINDOW}, ${AFTER}) {
  nodeDays(${paged('node: $node', `day_: { ${IN_WINDOW} }`)}) {
    id day { number } submitted due missed ${has('Day.earned') ? 'earned' : ''}
  }
}`;

function readNodeDays(reading: Reading): Promise<NodeDay[]> {
  return reading.once('node days', () =>
    reading.inParts(120, (part) => askAll<NodeDay>(nodeDaysQuery(), { ...part, node: reading.node })),
  );
}

const byDay = (points: readonly Point[]): Points => ({ points: points.toSorted((a, b) => a.day - b.day) });

function daily(look: Look, point: (row: NodeDay) => Point): Chart<Points> {
  return seriesChart({
    ...look,
    query: nodeDaysQuery(),
    read: async (reading) => byDay((await readNodeDays(reading)).map(point)),
  });
}

async function readMisses(reading: Reading): Promise<Points> {
  const [rows, days] = await Promise.all([readNodeDays(reading), reading.bounds()]);
  const known = new Set(rows.map(({ day }) => day.number));
  const gaps = days.flatMap(({ number }) => (known.has(number) ? [] : { fromDay: number, toDay: number }));
  const idle = await readDutyCounts([reading.node ?? ''], gaps);
  const point = (day: number, { due, missed }: Pick<NodeDay, 'due' | 'missed'>): Point => ({
    day,
    value: missed,
    text: due === null || missed === null ? NONE : `${figure(missed)} of ${figure(due)}`,
  });
  return byDay([
    ...rows.map((row) => point(row.day.number, row)),
    ...idle.filter(({ due }) => due > 0).map((counts) => point(counts.fromDay, counts)),
  ]);
}

const snapshotFields = (): string =>
  `id blockNumber timestamp stake delegatedStake ${fieldsOf('NodeSnapshot', 'commissionBps')}`;

/** The snapshot that was in force at the end of each day, if the index has one. */
async function readDayEnds(reading: Reading): Promise<{ day: number; snapshot: Snapshot | undefined }[]> {
  const days = await reading.bounds();
  if (days.length === 0) return [];
  const variables = { node: reading.node, from: days[0]?.startBlock };
  const [{ nodeSnapshots: before, nodes: withdrawn }, during] = await Promise.all([
    ask<{ nodeSnapshots: Snapshot[]; nodes: { claimedAt: string | null }[] }>(
      `query Before($node: String!, $id: ID!, $from: Int!) {
        nodes(where: { id: $id, status: WITHDRAWN }) { claimedAt }
        nodeSnapshots(first: 1, orderBy: id, orderDirection: desc, where: { node: $node, blockNumber_lt: $from }) { ${snapshotFields()} }
      }`,
      { ...variables, id: reading.node },
    ),
    askAll<Snapshot>(
      `query During($node: String!, $from: Int!, $to: Int!, ${AFTER}) {
        nodeSnapshots(${paged('node: $node', 'blockNumber_gte: $from', 'blockNumber_lte: $to')}) { ${snapshotFields()} }
      }`,
      { ...variables, to: days.at(-1)?.endBlock },
    ),
  ]);
  const all = [...before, ...during];
  // As in `ownStakeOf`, a stake that has been claimed is no longer held.
  const claimedAt = Number(withdrawn[0]?.claimedAt ?? Infinity);
  return days.map(({ number, endedAt, endBlock }) => {
    const snapshot = all.findLast(({ blockNumber }) => blockNumber <= endBlock);
    return {
      day: number,
      snapshot: snapshot && claimedAt < Number(endedAt) ? { ...snapshot, stake: '0' } : snapshot,
    };
  });
}

function atDayEnds(
  look: Omit<Look, 'shape'>,
  point: (day: number, snapshot: Snapshot) => Point,
): Chart<Points> {
  return seriesChart({
    ...look,
    shape: 'steps',
    query: `query Snapshots($node: ID!) {
  node(id: $node) {
    snapshots(first: 1000, orderBy: id, orderDirection: desc) { ${snapshotFields()} }
  }
}`,
    async read(reading) {
      const ends = await reading.once('day ends', () => readDayEnds(reading));
      return {
        points: ends.map(({ day, snapshot }) =>
          snapshot ? point(day, snapshot) : { day, value: null, text: NONE },
        ),
      };
    },
  });
}

export const earningsChart = (): Chart<Points> =>
  daily(
    {
      id: 'node-rewards',
      title: `Rewards by ${one('day')}`,
      note: `In ${network.token.symbol}, with any delegators’ part`,
      shape: 'bars',
    },
    ({ day, earned }) => amountPoint(day.number, earned),
  );

export const ownMissesChart = (): Chart<Points> =>
  seriesChart({
    id: 'node-missed',
    title: 'Missed duties',
    note: `By ${one('day')}`,
    shape: 'losses',
    query: missesQuery(true),
    read: readMisses,
  });

export const workChart = (): Chart<Points> =>
  daily(
    { id: 'node-work', title: capitalised(many('submission')), note: `By ${one('day')}`, shape: 'bars' },
    ({ day, submitted }) => ({
      day: day.number,
      value: submitted,
      text: figure(submitted),
    }),
  );

export const stakeChart = (): Chart<Points> =>
  atDayEnds(
    {
      id: 'node-stake',
      title: 'Total stake',
      note: `Own and delegated ${network.token.symbol} at the end of each ${one('day')}`,
    },
    (day, { stake, delegatedStake }) => amountPoint(day, BigInt(stake) + BigInt(delegatedStake)),
  );

export const commissionChart = (): Chart<Points> =>
  atDayEnds(
    { id: 'node-commission', title: 'Commission', note: `At the end of each ${one('day')}`, unit: '%' },
    (day, { commissionBps }) =>
      commissionBps == null
        ? { day, value: null, text: UNKNOWN }
        : { day, value: commissionBps / 100, text: percent(commissionBps / 100) },
  );
