import { buffer } from 'node:stream/consumers';
import type { Page } from '../../api/local-query.js';
import type { Table } from '../../api/operation/table.js';
import { isRecord } from '../../rpc/values.js';
import { messageOf, UserError } from '../../support/errors.js';
import { printable } from '../../support/printable.js';
import { decodeText, readUserFile } from '../../support/text-file.js';
import { command, type Context } from '../command.js';
import { connectDatabase, openIndex } from '../connections.js';
import { extensionOf } from '../network.js';
import { toggle } from '../setting.js';
import { DAILY_POOL, DATABASE } from '../settings.js';
import { anyText, BadValue, type Reader, unitsOf } from '../values.js';

const LARGEST_MEGABYTES = 1;

const jsonObject: Reader<Record<string, unknown>> = (text) => {
  let cause = '';
  try {
    const value: unknown = JSON.parse(text);
    if (isRecord(value)) return value;
  } catch (error) {
    cause = ` (${printable(messageOf(error))})`;
  }
  throw new BadValue(`a JSON object, such as '{"node": "1"}'${cause}`);
};

async function readQuery(file: string): Promise<string> {
  const text = decodeText(
    file === '-' ? await buffer(process.stdin) : await readUserFile(file, LARGEST_MEGABYTES),
  );
  if (text.trim() === '')
    throw new UserError(
      `${file === '-' ? 'Standard input' : file} is empty: write a query in it, such as { days { number } }.`,
    );
  // Text that is copied from a web page often has no-break spaces, which GraphQL allows only inside strings.
  return text.replace(/"(?:[^"\\\n]|\\.)*"|\u00a0/g, (found) => (found.length > 1 ? found : ' '));
}

/** A filter whose variable is not set matches every row, so a mistyped name would give a wrong answer in silence. */
function refuseUnusedVariables(query: string, variables: object = {}): void {
  const used = new Set(query.match(/(?<=\$)\w+/g));
  const unused = Object.keys(variables).find((name) => !used.has(name));
  if (unused === undefined) return;
  throw new UserError(
    `--variables sets "${printable(unused)}", which the query does not use: correct the name, or leave it out.`,
  );
}

async function printCsv(pages: AsyncIterable<Page>, table: Table, context: Context): Promise<void> {
  let header = table.header();
  for await (const { data } of pages) {
    context.signal.throwIfAborted();
    const text = header + table.body(data);
    if (text !== '') context.print(text.slice(0, -1));
    header = '';
  }
}

/** One JSON document. A list that is read to its end comes last in it, with an item on each line. */
async function printJson(pages: AsyncIterable<Page>, context: Context): Promise<void> {
  let held: string | undefined;
  let separator = '';
  for await (const { data, list } of pages) {
    context.signal.throwIfAborted();
    if (list === undefined) {
      context.print(JSON.stringify({ data }, null, 2));
      return;
    }
    const { [list]: items, ...others } = data;
    held ??= JSON.stringify({ data: { ...others, [list]: [] } }).slice(0, -']}}'.length);
    if ((items as unknown[]).length === 0) continue;
    context.print(held + separator);
    held = (items as unknown[]).map((item) => JSON.stringify(item)).join(',\n');
    separator = ',';
  }
  context.print(`${held ?? ''}\n]}}`);
}

export const commands = [
  command({
    usage: 'query <file>',
    summary: 'answer the GraphQL query in a file, or in standard input for -, with no server',
    examples: [
      'loomdex query days.graphql',
      'loomdex query submissions.graphql --csv --all > submissions.csv',
      `loomdex query node.graphql --variables '{"node": "1"}'`,
    ],
    settings: {
      csv: toggle('--csv', 'print a query for one list as CSV'),
      all: toggle('--all', 'read the list to its end, at one block, whatever `first` says'),
      variables: { flag: '--variables <json>', description: "the query's variables", read: jsonObject },
      operationName: {
        flag: '--operation <name>',
        description: 'which of several operations to run',
        read: anyText,
      },
      ...DAILY_POOL,
      ...DATABASE,
    },
    async run(settings, context, [file = '']) {
      const request = {
        query: await readQuery(file),
        variables: settings.variables,
        operationName: settings.operationName,
      };
      refuseUnusedVariables(request.query, request.variables);
      const { options, model } = await openIndex(settings, context);
      // Loaded only now, so that help and a mistyped setting do not wait for them.
      const { LocalQuery } = await import('../../api/local-query.js');
      const { schemaOf } = await import('../../api/schema/schema.js');
      const { readerSettings } = await import('../../api/request/snapshot.js');
      const query = new LocalQuery(
        schemaOf(model, await extensionOf(model.network)),
        request,
        context.logger,
      );
      const reader = await connectDatabase(
        { ...options, settings: { ...options.settings, ...readerSettings(0) } },
        context,
      );
      const pages = query.pages(
        reader,
        unitsOf(settings.dailyPool, model.network.token.decimals, '--daily-pool'),
        settings.all,
      );
      await (settings.csv ? printCsv(pages, query.table(), context) : printJson(pages, context));
    },
  }),
];
