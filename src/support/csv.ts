import { stringify } from 'csv-stringify/sync';

/** A spreadsheet takes text that starts with one of these for a formula, and shows it as text after a `'`. */
const FORMULA = /^'*[=+\-@\t\r＝＋－＠]/;

/** The cell for text from a user or the chain. */
export function escapeCell(text: string): string {
  return FORMULA.test(text) ? `'${text}` : text;
}

/** The text that a cell of ours stands for. */
export function unescapeCell(cell: string): string {
  return cell.startsWith("'") && FORMULA.test(cell) ? cell.slice(1) : cell;
}

export function csvLines(rows: string[][]): string {
  // Where a spreadsheet splits at semicolons, an unquoted one could start a cell that is a formula.
  return stringify(rows, { quoted_match: /[;\t](?!0x)/ });
}
