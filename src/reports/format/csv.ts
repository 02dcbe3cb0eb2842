import { csvLines, escapeCell } from '../../support/csv.js';
import { Literal } from './literal.js';

type Cell = string | number | bigint | boolean | null | Literal;

function textOf(cell: Cell): string {
  if (typeof cell === 'string') return escapeCell(cell);
  if (typeof cell === 'boolean') return cell ? 'True' : 'False';
  return cell instanceof Literal ? cell.text : String(cell ?? '');
}

function csvRows(rows: readonly (readonly Cell[])[]): string {
  return csvLines(rows.map((row) => row.map(textOf)));
}

/** A table by its headings, each with how a row fills it. */
export type Columns<Row> = Readonly<Record<string, (row: Row) => Cell>>;

export function csvHeader(columns: Columns<never>): string {
  return csvRows([Object.keys(columns)]);
}

export function csvBody<Row>(columns: Columns<Row>, rows: readonly Row[]): string {
  const cells = Object.values(columns);
  return csvRows(rows.map((row) => cells.map((cell) => cell(row))));
}

export function csvFile<Row>(columns: Columns<Row>, rows: readonly Row[]): string {
  return csvHeader(columns) + csvBody(columns, rows);
}
