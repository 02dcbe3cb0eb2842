// Finds the table in a file that a spreadsheet saved.
import { CsvError, parse } from 'csv-parse/sync';
import { UserError } from '../../support/errors.js';

export const ROSTER_COLUMNS = ['node_id', 'name', 'payout_address', 'commission_bps', 'from_day'] as const;

export type RosterColumn = (typeof ROSTER_COLUMNS)[number];

export interface SheetRow {
  /** Where it starts in the file. */
  readonly line: number;
  /** Trimmed. A column that the file lacks is undefined. */
  readonly cells: Partial<Record<RosterColumn, string>>;
  /** Whether it has text past the last heading. */
  readonly overflows: boolean;
}

export interface Sheet {
  readonly rows: readonly SheetRow[];
  readonly ignoredHeadings: readonly string[];
}

const DELIMITERS = [',', ';', '\t', '|'];
const LINES_ABOVE_HEADER = 1000;

function lettersOf(heading: string): string {
  return heading
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^a-z0-9]/g, '');
}

function columnOf(heading: string): RosterColumn | undefined {
  return ROSTER_COLUMNS.find((column) => lettersOf(column) === lettersOf(heading));
}

/** The first line that names node_id, with the delimiter by which it names the most columns. */
function findHeader(lines: readonly string[]): { above: number; delimiter: string } {
  for (const [above, line] of lines.slice(0, LINES_ABOVE_HEADER).entries()) {
    const [best] = DELIMITERS.map((delimiter) => ({
      delimiter,
      columns: line.split(delimiter).map(columnOf),
    }))
      .filter(({ columns }) => columns.includes('node_id'))
      .sort((a, b) => b.columns.filter(Boolean).length - a.columns.filter(Boolean).length);
    if (best) return { above, delimiter: best.delimiter };
  }
  throw new UserError(
    `No header has a node_id column: above the nodes, add a row such as ${ROSTER_COLUMNS.join(',')}.`,
  );
}

interface Line {
  readonly line: number;
  readonly cells: readonly string[];
}

function recordsOf(text: string): Line[] {
  const lines = text.split(/\r\n?|\n/);
  const { above, delimiter } = findHeader(lines);
  const records: Line[] = [];
  let line = above + 1;
  try {
    parse(lines.slice(above).join('\n'), {
      delimiter,
      record_delimiter: '\n',
      relax_column_count: true,
      relax_quotes: true,
      ltrim: delimiter !== '\t',
      on_record: (cells, info) => {
        records.push({ line, cells: cells.map((cell) => cell.trim()) });
        line = above + info.lines + 1;
        return null;
      },
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw new UserError(`On line ${line}, a quotation mark is out of place or never closed: mend that cell.`);
  }
  return records.filter(({ cells }) => cells.some(Boolean));
}

export function readSheet(text: string): Sheet {
  const [header = { line: 1, cells: [] }, ...records] = recordsOf(text);
  const columns = header.cells.map(columnOf);
  const twice = columns.find((column, i) => column && columns.indexOf(column) !== i);
  if (twice) throw new UserError(`On line ${header.line}, two columns are headed ${twice}: remove one.`);
  const width = header.cells.findLastIndex(Boolean) + 1;
  return {
    ignoredHeadings: header.cells.filter((heading) => heading && !columnOf(heading)),
    rows: records.map(({ line, cells }) => ({
      line,
      cells: Object.fromEntries(columns.flatMap((column, i) => (column ? [[column, cells[i] ?? '']] : []))),
      overflows: cells.slice(width).some(Boolean),
    })),
  };
}
