import { AbiCoder, EventFragment, getBytes, hexlify, Interface, keccak256 } from 'ethers';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { DataMarket } from '../../abi/powerloom/data-market.js';
import { ProtocolState } from '../../abi/powerloom/protocol-state.js';
import { ValidatorPriorityAssigner } from '../../abi/powerloom/validator-priority-assigner.js';
import { ValidatorState } from '../../abi/powerloom/validator-state.js';
import { DecodeError } from '../../src/chain/abi-words.js';
import { eventDecoder } from '../../src/chain/decoder.js';
import { eventSignature } from '../../src/sdk/contract.js';

type Log = { topics: string[]; data: string };

const SIGNATURES = [DataMarket, ProtocolState, ValidatorPriorityAssigner, ValidatorState].flatMap(
  (contract) => Object.keys(contract.events).map((name) => eventSignature(contract, name)),
);
const RUNS = { seed: 7869, numRuns: 200 };
const MAX = 2n ** 256n - 1n;
const coder = AbiCoder.defaultAbiCoder();
const word = (value: bigint | number) => value.toString(16).padStart(64, '0');
const asBytes = (type: string) => (type === 'string' ? 'bytes' : type);

const VALUES = {
  uint256: fc.oneof(fc.bigInt(0n, MAX), fc.constantFrom(0n, 2n ** 53n, 2n ** 255n, MAX)),
  address: fc.uint8Array({ minLength: 20, maxLength: 20 }).map(hexlify),
  string: fc.oneof(
    fc.string({ unit: 'binary', maxLength: 40 }).map((text) => Buffer.from(text)),
    fc.uint8Array({ maxLength: 100 }),
  ),
};

function logsOf({ inputs, topicHash }: EventFragment): fc.Arbitrary<Log> {
  return fc.tuple(...inputs.map(({ type }) => VALUES[type] as fc.Arbitrary<unknown>)).map((values) => {
    const fields = inputs.map(({ type, indexed }, index) => ({
      type: asBytes(type),
      indexed,
      value: values[index],
    }));
    const body = fields.filter(({ indexed }) => !indexed);
    return {
      topics: [
        topicHash,
        ...fields.filter(({ indexed }) => indexed).map(({ type, value }) => coder.encode([type], [value])),
      ],
      data: coder.encode(
        body.map(({ type }) => type),
        body.map(({ value }) => value),
      ),
    };
  });
}

/** Overwrites one word of the data with a likely offset or length, or with anything, and may cut or extend it. */
const damage = fc
  .tuple(fc.nat(), fc.oneof(fc.bigInt(0n, 200n), VALUES.uint256), fc.integer({ min: -3, max: 2 }))
  .map(([place, value, growth]) => ({ topics, data }: Log) => {
    const words = data.slice(2).match(/.{64}/g) ?? [word(0)];
    words[place % words.length] = word(value);
    const kept =
      growth < -1 ? words.slice(0, growth + 1) : [...words, ...Array(Math.max(0, growth)).fill(word(0))];
    return { topics, data: `0x${kept.join('')}` };
  });

/** What ethers makes of a log. It throws on strings that are not UTF-8, so those are read as bytes. */
function reference(signature: string, log: Log) {
  const event = EventFragment.from(signature.replaceAll('string', 'bytes'));
  try {
    const values = new Interface([event]).decodeEventLog(event, log.data, [
      event.topicHash,
      ...log.topics.slice(1),
    ]);
    const lossy = new TextDecoder('utf-8', { ignoreBOM: true });
    return Object.fromEntries(
      event.inputs.map(({ name, type }, index) => {
        const value = values[index];
        return [
          name,
          type === 'bytes' ? lossy.decode(getBytes(value)) : type === 'address' ? value.toLowerCase() : value,
        ];
      }),
    );
  } catch {
    return undefined;
  }
}

describe.each(SIGNATURES)('%s', (signature) => {
  const event = EventFragment.from(signature);
  const { topic, decode } = eventDecoder(signature);

  it('decodes as ethers does', () => {
    expect(topic).toBe(event.topicHash);
    fc.assert(
      fc.property(logsOf(event), (log) => void expect(decode(log)).toEqual(reference(signature, log))),
      RUNS,
    );
  });

  it('accepts and refuses damaged data as ethers does', () => {
    fc.assert(
      fc.property(logsOf(event), damage, (whole, spoil) => {
        const log = spoil(whole);
        const expected = reference(signature, log);
        if (expected) expect(decode(log)).toEqual(expected);
        else expect(() => decode(log)).toThrow(DecodeError);
      }),
      RUNS,
    );
  });
});

describe('odd logs', () => {
  const { topic, decode } = eventDecoder('event Odd(address indexed who, string text)');
  const topics = [topic, `0x${word(1)}`];
  const withText = (hex: string) => ({ topics, data: coder.encode(['bytes'], [`0x${hex}`]) });

  it.each([
    ['a NUL', '610062', 'a\0b'],
    ['a byte-order mark', 'efbbbf61', '\ufeffa'],
    ['bytes that are not UTF-8', '61ff62c3', 'a\ufffdb\ufffd'],
    ['100 KB', '78'.repeat(100_000), 'x'.repeat(100_000)],
  ])('keep a string with %s', (_, hex, text) => {
    expect(decode(withText(hex)).text).toBe(text);
  });

  it.each([
    [{ ...withText(''), topics: [topic] }, 'expected 2 topics, found 1'],
    [{ ...withText(''), topics: [] }, 'the first topic is not that of Odd'],
    [{ ...withText(''), topics: [topic, `0x${word(2n ** 160n)}`] }, 'who is not an address'],
    [{ topics, data: '0x' }, 'the data is too short'],
    [{ topics, data: `0x${word(32)}${word(MAX)}` }, 'text runs past the end of the data'],
  ])('are refused with a reason: %#', (log, reason) => {
    expect(() => decode(log)).toThrow(new DecodeError(reason));
  });
});

it('reads every kind of ABI type, and only the hash of a long one that is indexed', () => {
  const signature =
    'event All(int8 indexed small, bytes indexed key, bool flag, bytes4 tag, bytes blob, (uint48 at, address[] who) pair, string[2][] names, uint8)';
  const who = `0x${'aB'.repeat(20)}`.toLowerCase();
  const values = [-5, '0x1234', true, '0xdeadbeef', '0x00ff', [7, [who]], [['a', 'é']], 255];
  const log = new Interface([signature]).encodeEventLog('All', values);
  expect(eventDecoder(signature).decode(log)).toEqual({
    ...{ small: -5n, key: keccak256('0x1234'), flag: true, tag: '0xdeadbeef', blob: '0x00ff' },
    ...{ pair: { at: 7n, who: [who] }, names: [['a', 'é']], 7: 255n },
  });
  expect(() => eventDecoder(signature).decode({ ...log, data: log.data.slice(0, -200) })).toThrow(
    DecodeError,
  );

  const plain = 'event Plain(int16 low, bool flag, bytes4 tag, bytes blob)';
  const encoded = new Interface([plain]).encodeEventLog('Plain', [-300, false, '0x01020304', '0xabcdef']);
  expect(eventDecoder(plain).decode(encoded)).toEqual({
    low: -300n,
    flag: false,
    tag: '0x01020304',
    blob: '0xabcdef',
  });
  const tooWide = `0x${'0'.repeat(59)}10000${encoded.data.slice(66)}`;
  expect(() => eventDecoder(plain).decode({ ...encoded, data: tooWide })).toThrow(
    'low is not of the type int16',
  );
});
