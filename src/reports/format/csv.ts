import { stringify } from 'csv-stringify/sync';
import { Literal } from './literal.js';

type Cell = string | number | bigint | boolean | null | Literal;

/** A spreadsheet takes text that starts with one of these for a formula, and shows it as text after a `'`. */
const FORMULA = /^'*[=+\-@\t\r＝＋－＠]/;

function textOf(cell: Cell): string {
  if (typeof cell === 'string') return FORMULA.test(cell) ? `'${cell}` : cell;
  if (typeof cell === 'boolean') return cell ? 'True' : 'False';
  return cell instanceof Literal ? cell.text : String(cell ?? '');
}

/** The text that a cell of ours stands for. */
export function unescapeCell(cell: string): string {
  return cell.startsWith("'") && FORMULA.test(cell) ? cell.slice(1) : cell;
}

function csvRows(rows: readonly (readonly Cell[])[]): string {
  return stringify(
    rows.map((row) => row.map(textOf)),
    // Where a spreadsheet splits at semicolons, an unquoted one could start a cell that is a formula.
    { quoted_match: /[;\t](?!0x)/ },
  );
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
