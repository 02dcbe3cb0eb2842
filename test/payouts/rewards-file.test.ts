import { formatEther, ZeroAddress } from 'ethers';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseRewards } from '../../src/payouts/plan/rewards-file.js';
import { NATIVE } from '../../src/payouts/transfers/transfer.js';

const OWNER = '0x85573B2CF313315364FB4332f8eabc55321F201A';
const row = (amount: string, id = '1', owner = OWNER) =>
  `{"id": ${id}, "owner": "${owner}", "totalRewards": ${amount}}`;
const parse = (...rows: string[]) => parseRewards(`[${rows.join(',\n')}]`, 'rewards.json', NATIVE);

test.each([
  ['0.1', 10n ** 17n],
  ['" 83333.33 "', 83_333_33n * 10n ** 16n],
  ['123456789012345678.123456789012345678', 123456789012345678123456789012345678n],
  ['5e-05', 5n * 10n ** 13n],
  ['1.5e+16', 15n * 10n ** 33n],
  ['0.0', 0n],
])('%s tokens are read from their text', (text, wei) => {
  expect(parse(row(text))[0].amount).toBe(wei);
});

test('any amount comes back to the wei, whatever text stands beside it', () => {
  const property = fc.property(
    fc.bigInt(0n, 2n ** 255n),
    fc.string({ unit: fc.constantFrom(...'"\\1e-.,}') }),
    (wei, note) => {
      const text = row(formatEther(wei)).replace('{', `{"note": ${JSON.stringify(note)}, `);
      expect(parse(text)[0].amount).toBe(wei);
    },
  );
  fc.assert(property, { seed: 5 });
});

test('rows are put in order of id, as numbers', () => {
  expect(parse(row('1', '10.0'), row('1', '"9"', OWNER.toLowerCase())).map(({ nodeId }) => nodeId)).toEqual([
    9, 10,
  ]);
});

test.each([
  [row('-1', '2'), /row 2 \(node 2\): totalRewards is "-1", but must be .* not negative/],
  [row('1e-19', '2'), /at most 18 decimals/],
  [row('1e+99', '2'), /more than any transfer can carry/],
  [row('1e999999999', '2'), /totalRewards is "1e999999999"/],
  [row('"1,234"', '2'), /totalRewards is "1,234"/],
  [row('3.02E+05', '2'), /3.02E\+05, as a spreadsheet shows a number that it has rounded/],
  [row('"3.02e5"', '2'), /spreadsheet/],
  [row('null', '2'), /it has no totalRewards/],
  [row('NaN', '2'), /not valid JSON/],
  [row('1', '1'), /id 1 is repeated/],
  [row('1', '"01"'), /id 1 is repeated/],
  [row('1', '2.5'), /id is "2.5"/],
  [row('1', '2147483648'), /must be a node's number/],
  [row('0', '2', ZeroAddress), /zero address/],
  [row('1', '2', OWNER.replace('B', 'b')), /bad checksum/],
  [row('1', '2', '\\u001b[2J'), /owner is "\\u001b\[2J"/],
  ['7', /row 2: it is not an object/],
])('%s is refused', (bad, reason) => {
  expect(() => parse(row('1'), bad)).toThrow(reason);
});

test.each(['[]', '{}', '', '[{"id": 1'])('a file of %j is refused', (text) => {
  expect(() => parseRewards(text, 'rewards.json', NATIVE)).toThrow(
    /^rewards.json (holds no list|is not valid JSON)/,
  );
});

test('the comma that a deleted last row leaves is named by its line', () => {
  expect(() => parseRewards(`[\n${row('1')},\n]`, 'rewards.json', NATIVE)).toThrow(
    'not valid JSON (see line 2)',
  );
});
