// Finds the table in a file that a spreadsheet saved.
import { CsvError, parse } from 'csv-parse/sync';
import { UserError } from './errors.js';

export interface SheetRow<Column extends string> {
  /** Where it starts in the file. */
  readonly line: number;
  /** Trimmed. A column that the file lacks is undefined. */
  readonly cells: Partial<Record<Column, string>>;
  /** Whether it has text past the last heading. */
  readonly overflows: boolean;
}

export interface Sheet<Column extends string> {
  readonly rows: readonly SheetRow<Column>[];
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

/** The first is the one that every sheet must have. */
type Columns<Column> = readonly [Column, ...Column[]];

function columnOf<Column extends string>(heading: string, known: Columns<Column>): Column | undefined {
  return known.find((column) => lettersOf(column) === lettersOf(heading));
}

/** The first line that names the first column, with the delimiter by which it names the most columns. */
function findHeader(lines: readonly string[], known: Columns<string>): { above: number; delimiter: string } {
  for (const [above, line] of lines.slice(0, LINES_ABOVE_HEADER).entries()) {
    const [best] = DELIMITERS.map((delimiter) => ({
      delimiter,
      columns: line.split(delimiter).map((heading) => columnOf(heading, known)),
    }))
      .filter(({ columns }) => columns.includes(known[0]))
      .sort((a, b) => b.columns.filter(Boolean).length - a.columns.filter(Boolean).length);
    if (best) return { above, delimiter: best.delimiter };
  }
  throw new UserError(
    `No header has a ${known[0]} column: above the nodes, add a row such as ${known.join(',')}.`,
  );
}

interface Line {
  readonly line: number;
  readonly cells: readonly string[];
}

function recordsOf(text: string, known: Columns<string>): Line[] {
  const lines = text.split(/\r\n?|\n/);
  const { above, delimiter } = findHeader(lines, known);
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
    throw new UserError(`On line ${line}, a quotation mark is out of place or never closed: fix that cell.`);
  }
  return records.filter(({ cells }) => cells.some(Boolean));
}

export function readSheet<Column extends string>(text: string, known: Columns<Column>): Sheet<Column> {
  const [header = { line: 1, cells: [] }, ...records] = recordsOf(text, known);
  const columns = header.cells.map((heading) => columnOf(heading, known));
  const twice = columns.find((column, i) => column && columns.indexOf(column) !== i);
  if (twice) throw new UserError(`On line ${header.line}, two columns are headed ${twice}: remove one.`);
  const width = header.cells.findLastIndex(Boolean) + 1;
  return {
    ignoredHeadings: header.cells.filter((heading) => heading && !columnOf(heading, known)),
    rows: records.map(({ line, cells }) => ({
      line,
      cells: Object.fromEntries(
        columns.flatMap((column, i) => (column ? [[column, cells[i] ?? '']] : [])),
      ) as SheetRow<Column>['cells'],
      overflows: cells.slice(width).some(Boolean),
    })),
  };
}
