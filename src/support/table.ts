import { printable } from './printable.js';

const NUMBER = /^[+\-−]?[\d,]*\.?\d*%?$/;

/** Lays rows out in columns for a terminal. Columns of numbers are aligned to the right. */
export function formatTable(headings: readonly string[], rows: readonly (readonly string[])[]): string {
  const body = rows.map((row) => row.map(printable));
  const columns = headings.map((heading, i) => ({
    width: body.reduce((width, row) => Math.max(width, row[i]?.length ?? 0), heading.length),
    isNumeric: body.every((row) => NUMBER.test(row[i] ?? '')),
  }));
  const line = (row: readonly string[]): string =>
    columns
      .map(({ width, isNumeric }, i) =>
        isNumeric ? (row[i] ?? '').padStart(width) : (row[i] ?? '').padEnd(width),
      )
      .join('  ')
      .trimEnd();
  return [headings, ...body].map(line).join('\n');
}
