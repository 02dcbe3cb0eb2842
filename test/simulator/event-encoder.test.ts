import { AbiCoder, concat, id, Interface, keccak256, toBeHex, zeroPadBytes } from 'ethers';
import { expect, it } from 'vitest';
import { eventEncoder } from '../../src/simulator/event-encoder.js';

const ADDRESS = `0x${'12'.repeat(20)}`;
const encode = (parameters: string, values: never[]) =>
  eventEncoder({ name: 'any', events: { Seen: parameters }, views: {} }, 'Seen').encode(ADDRESS, values);

it.each<[string, unknown[]]>([
  [
    'int24 indexed a, bool indexed b, bytes4 indexed c, int256 d, bool e',
    [-5, true, '0x01020304', -1n, false],
  ],
  [
    'string indexed a, bytes indexed b, bytes c, string d, bytes e',
    ['é', '0xff00', '0x', 'é'.repeat(40), id('')],
  ],
  ['uint8[2] a, address[] b, (uint256 x, bool y) c, uint256 d', [[1, 2], [ADDRESS], [3n, true], 4]],
  [
    '(string s, uint256[] n)[] a, string[2] b, bytes32 c',
    [
      [
        ['x', [1, 2]],
        ['', []],
      ],
      ['y', 'z'],
      id('c'),
    ],
  ],
])('encodes %s as ethers does', (parameters, values) => {
  const expected = new Interface([`event Seen(${parameters})`]).encodeEventLog('Seen', values);
  expect(encode(parameters, values as never[])).toEqual({ address: ADDRESS, ...expected });
});

it('hashes an indexed array or tuple without lengths or offsets', () => {
  const { topics } = encode('uint8[] indexed a, (string s, uint256 n) indexed b', [
    [1, 2],
    ['a', 7],
  ] as never[]);
  expect(topics.slice(1)).toEqual([
    keccak256(AbiCoder.defaultAbiCoder().encode(['uint8', 'uint8'], [1, 2])),
    keccak256(concat([zeroPadBytes('0x61', 32), toBeHex(7, 32)])),
  ]);
});
