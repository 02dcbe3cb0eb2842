// The files and the table of `rewards`, on a network whose chain pays by itself.
import { formatUnits } from 'ethers/utils';
import { Day } from '../model/day.js';
import { storedName } from '../model/definition.js';
import type { Token } from '../model/description.js';
import { dateOf } from '../rules/calendar.js';
import {
  type Amounts,
  type DayEarnings,
  earningsByNode,
  type NodeEarnings,
  totalAmounts,
} from '../rules/earnings.js';
import { readEarnings } from '../store/figures/earnings.js';
import { readRoster } from '../store/roster.js';
import { readStored } from '../store/sources/rows.js';
import { formatTable } from '../support/table.js';
import { csvFile } from './format/csv.js';
import { jsonFile } from './format/json.js';
import type { File } from './output.js';
import { originOf, type Source } from './source.js';

type Named<Row> = Row & { readonly name: string | null };

/** Each amount twice: exactly, in the token's smallest unit, and as a decimal number of tokens. */
function amountColumns({ decimals }: Token): Record<string, (row: Amounts) => string | null> {
  const names = ['amount', 'operatorAmount', 'commission'] as const;
  return Object.fromEntries(
    names.flatMap((name) => [
      [
        storedName(name),
        ({ [name]: amount }: Amounts) => (amount === null ? null : formatUnits(amount, decimals)),
      ],
      [`${storedName(name)}_wei`, ({ [name]: amount }: Amounts) => amount?.toString() ?? null],
    ]),
  );
}

function filesOf<Row>(
  source: Source,
  name: string,
  columns: Readonly<Record<string, (row: Row) => string | number | null>>,
  rows: readonly Row[],
): File[] {
  const records = rows.map((row) =>
    Object.fromEntries(Object.entries(columns).map(([key, cell]) => [key, cell(row)])),
  );
  return [
    [`${name}.csv`, csvFile(columns, rows)],
    [`${name}.json`, jsonFile({ ...originOf(source), rewards: records })],
  ];
}

export async function earningsReport(
  source: Source,
): Promise<{ files: File[]; table: string; isWhole: boolean }> {
  const { session, head, window } = source;
  const { token, words } = head.model.network;
  const [rows, roster] = [await readEarnings(session, window), await readRoster(session, head)];
  const dates = new Map(
    (await readStored(session, Day, head)).map(({ id, startedAt }) => [id, dateOf(startedAt)]),
  );
  const nodes = earningsByNode(rows).map((row) => ({ ...row, name: roster.get(row.node)?.name ?? null }));
  const amounts = amountColumns(token);
  const total = totalAmounts(rows);
  const cells = (row: Amounts): string[] =>
    [row.amount, row.operatorAmount, row.commission].map((amount) =>
      amount === null ? 'unknown' : formatUnits(amount, token.decimals),
    );
  return {
    files: [
      ...filesOf<Named<NodeEarnings>>(
        source,
        'rewards',
        {
          node: (row) => row.node,
          name: (row) => row.name,
          days_active: (row) => row.daysActive,
          ...amounts,
        },
        nodes,
      ),
      ...filesOf<DayEarnings>(
        source,
        'rewards_by_day',
        {
          day: (row) => row.day,
          date: (row) => dates.get(row.day) ?? null,
          node: (row) => row.node,
          ...amounts,
        },
        rows,
      ),
    ],
    table: formatTable(
      [words.node, 'name', `earned (${token.symbol})`, "operator's", 'commission'],
      [
        ...nodes.map((row) => [String(row.node), row.name ?? '', ...cells(row)]),
        ['all', '', ...cells(total)],
      ],
    ),
    isWhole: total.amount !== null,
  };
}
