import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { sql } from '../../src/postgres/sql.js';
import { importRoster } from '../../src/reports/roster/import.js';
import { rosterCsv } from '../../src/reports/roster/listing.js';
import { dateOf } from '../../src/rules/calendar.js';
import { readRoster } from '../../src/store/roster.js';
import { headView } from '../../src/store/view.js';
import { runCli, scratchFolder } from '../support/cli.js';
import { runCommand } from '../support/in-process.js';
import type { TestDatabase } from '../support/database.js';
import { indexChain } from '../support/indexing.js';
import { indexedStory, storyChain, TREASURY } from './story.js';

let database: TestDatabase;
const emptyRoster = () =>
  database.write((session) => session.run(sql`TRUNCATE roster_entries, roster_commissions`));
beforeAll(async () => {
  database = await indexedStory();
});
beforeEach(async () => void (await emptyRoster()));
afterAll(() => database.drop());

const load = (file: string | Buffer, into = database) => importRoster(into, Buffer.from(file));

async function stored(from = database) {
  const roster = await from.read(async (session) => readRoster(session, await headView(session)));
  return [...roster.values()]
    .filter(({ name, payoutAddress, schedule }) => name ?? payoutAddress ?? schedule.length)
    .map(({ nodeId, name, payoutAddress, schedule }) => [nodeId, name, payoutAddress, ...schedule]);
}

const HEADER = 'node_id,name,payout_address,commission_bps,from_day';
const CLEAN = `${HEADER}\n1,Zoë’s,${TREASURY},1250,\n2,"Two ""B""",,500,9\n`;
const RESULT = [
  [1, 'Zoë’s', TREASURY.toLowerCase(), { fromDay: 6, bps: 1250 }],
  [2, 'Two "B"', null, { fromDay: 9, bps: 500 }],
];

test.each<[string, string | Buffer]>([
  ['as it is', CLEAN],
  ['with a byte-order mark and CRLF', `\ufeff${CLEAN.replaceAll('\n', '\r\n')}`],
  ['with CR alone', CLEAN.replaceAll('\n', '\r')],
  ['in UTF-16 with tabs', Buffer.from(`\ufeff${CLEAN.replaceAll(',', '\t')}`, 'utf16le')],
  ['in big-endian UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le').swap16()],
  ['in windows-1252', Buffer.from(CLEAN.replace('’', '\x92'), 'latin1')],
  ['with semicolons', `sep=;\n${CLEAN.replaceAll(',', ';')}`],
  ['with spaces after the commas', CLEAN.replaceAll(',', ', ')],
  ['with other headings', CLEAN.replace(HEADER, ' Node ID ,NAME,"Payout Address",Commission (bps),fromDay')],
  ['with empty rows and columns', CLEAN.replaceAll('\n', ',,\n\n,,,,,,\n')],
  ['under a title', `Roster; "March, by node_id\n,,,,\n${CLEAN}`],
  ['with formatted numbers', CLEAN.replace('1250', '"1,250"').replace('500,9', '500.00,９')],
  ['with a row twice', `${CLEAN}1,Zoë’s,${TREASURY.toLowerCase()},1250,6`],
])('a sheet saved %s gives the same roster', async (_, file) => {
  await load(file);
  expect(await stored()).toEqual(RESULT);
});

test.each([
  [`3,,${TREASURY.replace('C', 'c')},,`, /payout_address .* has a bad checksum/],
  [`3,,0x${'0'.repeat(40)},,`, /payout_address .* is the zero address/],
  [`3,,0x${'ab'.repeat(32)},,`, /payout_address is not an address/],
  ['99,,,,', /node 99 is unknown/],
  [',Three,,,', /node_id is empty/],
  ['1,Other,,,', /node 1's name conflicts with line 3/],
  ['1,,,300,6', /node 1's commission_bps conflicts with line 3/],
  ['3,,,10001,', /commission_bps "10001" is over 10000/],
  ['3,,,-5,', /commission_bps "-5" must be a whole number/],
  ['3,,,2.5,', /commission_bps "2.5" must be a whole number/],
  ['3,,,5%,', /commission_bps "5%" must be in basis points/],
  ['3,,,1.000,', /commission_bps "1.000" could mean 1 or 1000/],
  ['3,,,100,4', /day 4 is closed/],
  ['3,,,,7', /from_day dates a commission/],
  ['3,Smith, Ltd,,100,7', /it has more cells than the header/],
  ['3,\u001b[2J,,,', /name "\\u001b\[2J" holds a control character/],
])('the row %j is refused by its line, and nothing is imported', async (row, message) => {
  await expect(load(`Roster\n${CLEAN}\n4,"Two\nlines",,,\n${row}\n`)).rejects.toThrow(
    new RegExp(`line 8: ${message.source}`),
  );
  expect(await stored()).toEqual([]);
});

test.each([
  ['', /No header has a node_id column/],
  ['node_id,name,Name\n1,a,b', /two columns are headed name/],
  ['node_id,name\n1,a\n2,"b\n3,c', /line 3, a quotation mark/],
  ['PK\u0003\u0004', /workbook/],
])('the file %j is refused', async (file, message) => {
  await expect(load(file)).rejects.toThrow(message);
});

test('one stray byte does not turn a UTF-8 file into another encoding', async () => {
  const file = Buffer.concat([Buffer.from(CLEAN), Buffer.from('3,\xe9,,,', 'latin1')]);
  await expect(load(file)).rejects.toThrow(/Other lines are UTF-8, but line 4 is not/);
});

test('a guessed code page and a mistyped heading are pointed out', async () => {
  const cyrillic = Buffer.from('node_id,name,payout adress\n1,\xd3\xe7\xe5\xeb,', 'latin1');
  expect((await load(cyrillic)).cautions.join()).toMatch(/windows-1252.*"payout adress" was ignored/);
  await importRoster(database, cyrillic, { encoding: 'windows-1251' });
  expect(await stored()).toEqual([[1, 'Узел', null]]);
  const japanese = Buffer.from('node_id,name\n1,\x90\xdf\x93\x5f', 'latin1');
  await expect(load(japanese)).rejects.toThrow(/line 2: .*\n.*add --encoding/);
});

test('a missing column or node keeps its values, and an empty cell clears an address', async () => {
  await load(CLEAN);
  await load('node_id,payout_address,commission_bps\n1,,');
  expect(await stored()).toEqual([[1, 'Zoë’s', null, { fromDay: 6, bps: 1250 }], RESULT[1]]);
});

test('a commission outlives a reorganisation, and never changes for a closed day', async () => {
  const chain = storyChain();
  const own = await indexedStory({ toBlock: 4 }, chain);
  onTestFinished(() => own.drop());
  const sheet = 'node_id,commission_bps,from_day\n1,100,1\n1,200,3';
  await load(sheet, own);
  await indexChain(own, chain);
  chain.rewind(12);
  chain.skip(3);
  await indexChain(own, chain);

  expect((await load(sheet, own)).changes).toEqual([]);
  await expect(load(sheet.replace('200', '250'), own)).rejects.toThrow(/line 3: day 3 is closed/);
  await load('node_id,commission_bps\n1,0', own);
  expect(await stored(own)).toEqual([
    [1, null, null, { fromDay: 1, bps: 100 }, { fromDay: 3, bps: 200 }, { fromDay: 6, bps: 0 }],
  ]);
});

describe('the command line', () => {
  test('shows what changes, and a name like a formula stays text in the sheet that it writes', async () => {
    const options = { env: database.env, cwd: scratchFolder() };
    writeFileSync(join(options.cwd, 'in.csv'), `${CLEAN}3,=1+1,,,\n4,a;@b,,,`);
    const dry = await runCommand(['roster', 'import', 'in.csv', '--dry-run'], options);
    expect(dry.stdout).toMatch(
      /2 +Commission +\(none\) +500 bps from day 9\n[^]*4 of the file's 4 nodes would change/,
    );
    expect(await stored()).toEqual([]);

    await runCommand(['roster', 'import', 'in.csv'], options);
    const imported = await stored();
    expect(imported).toEqual([...RESULT, [3, '=1+1', null], [4, 'a;@b', null]]);
    expect((await runCommand(['roster', 'list'], options)).stdout).toMatch(`Zoë’s    ${TREASURY}`);

    await runCli(['roster', 'export', 'out.csv'], options);
    const written = readFileSync(join(options.cwd, 'out.csv'));
    expect(written.toString()).toContain(`\n3,'=1+1,,,\n4,"a;@b",,,\n`);
    await emptyRoster();
    await load(written);
    expect(await stored()).toEqual(imported);
  });
});

describe('commitments', () => {
  const HEADINGS = 'node_id,lock_up_days,earliest_shutdown\n';
  const member = async () =>
    (await database.read(async (session) => readRoster(session, await headView(session)))).get(1)!;
  const inDays = async (days: number) => dateOf((await database.read(headView)).now + days * 86_400);

  test('a lock-up is fixed once it is set, and an empty cell keeps it', async () => {
    await load(`${HEADINGS}1,90,`);
    await expect(load(`${HEADINGS}1,91,`)).rejects.toThrow(
      "line 2: node 1's lock-up is 90 days, and cannot change",
    );
    for (const row of ['1,,', '1,0,', '1,90,']) expect((await load(HEADINGS + row)).changes).toEqual([]);
  });

  test('a shutdown date must be the lock-up away when it is set, and can be cleared', async () => {
    const [tooSoon, soonest] = [await inDays(89), await inDays(90)];
    await expect(load(`${HEADINGS}1,,${await inDays(-1)}`)).rejects.toThrow('is in the past');
    await load(`${HEADINGS}1,,${tooSoon}`);
    await expect(load('node_id,lock_up_days\n1,90')).rejects.toThrow(
      `90 days away: give ${soonest} or later`,
    );
    await load(`${HEADINGS}1,90,${soonest}`);
    await expect(load(`${HEADINGS}1,,${tooSoon}`)).rejects.toThrow('90 days away');
    expect(rosterCsv(new Map([[1, await member()]]))).toContain(`earliest_shutdown\n1,,,,,90,${soonest}\n`);
    await load(`${HEADINGS}1,,`);
    expect(await member()).toMatchObject({ lockUpDays: 90, earliestShutdown: null });
  });

  test.each(['2099-03-25', '2099/3/25', '25.03.2099', '3/25/2099', '2099-03-25 00:00:00'])(
    '%s is a date',
    async (text) => {
      await load(`${HEADINGS}1,,${text}`);
      expect((await member()).earliestShutdown).toBe(Date.UTC(2099, 2, 25) / 1000);
    },
  );

  test.each([
    ['1/2/2099', 'could mean 2099-02-01 or 2099-01-02'],
    ['2099-02-30', 'must be a date'],
    ['25/3/99', 'must be a date'],
  ])('%s is not', (text, cause) => expect(load(`${HEADINGS}1,,${text}`)).rejects.toThrow(cause));
});
