import { bn254 } from '@noble/curves/bn254.js';
import { concat, hexlify, sha256, toBeHex, ZeroHash, zeroPadBytes } from 'ethers';
import { describe, expect, it } from 'vitest';

import {
  DEFAULT_ENCODING,
  encodingName,
  encodingNamed,
  ENCODINGS,
} from '../../../mappings/symbiotic/rules/encodings.js';
import { extraData, VERIFICATION_TYPES } from '../../../mappings/symbiotic/rules/extra-data.js';
import { type Header, headerHash } from '../../../mappings/symbiotic/rules/header.js';
import { mimc } from '../../../mappings/symbiotic/rules/mimc.js';
import { deriveSet } from '../../../mappings/symbiotic/rules/set.js';
import { validatorRoot } from '../../../mappings/symbiotic/rules/ssz.js';
import { disagree, statusOf } from '../../../mappings/symbiotic/rules/status.js';
import type { Capture, Operator, SetConfig } from '../../../mappings/symbiotic/rules/types.js';
import { compareCommits } from '../../../mappings/symbiotic/rules/verdict.js';
import { captureOf, entriesOf, membersOf, truth } from './truth.js';

const address = (n: number) => toBeHex(n, 20);
const vault = (n: number, votingPower: bigint, chainId = 1n) => ({
  chainId,
  address: address(n),
  votingPower,
});

function operator(n: number, power: bigint, changes: Partial<Operator> = {}): Operator {
  const { x, y } = bn254.G1.Point.BASE.multiplyUnsafe(BigInt(n)).toAffine();
  const keys = [{ tag: 15, payload: concat([toBeHex(x, 32), toBeHex(y, 32)]) }];
  return { address: address(n), isStaked: true, keys, vaults: [vault(1, power)], ...changes };
}

function capture(operators: Operator[], config: Partial<SetConfig> = {}): Capture {
  const first = captureOf(truth.epochs[0]!);
  return { ...first, operators, config: { ...first.config, ...config } };
}

const activeOf = (given: Capture, encoding = DEFAULT_ENCODING) =>
  deriveSet(given, encoding).members.flatMap((member) => (member.isActive ? [Number(member.operator)] : []));

/** What a node of an encoding would commit, with some fields of the header replaced. */
function commitOf(given: Capture, encoding = DEFAULT_ENCODING, changes: Partial<Header> = {}) {
  const set = deriveSet(given, encoding);
  const header = { ...set.header, ...changes };
  const { requiredKeyTags, verificationType } = given.config;
  const extra = extraData(set.members, requiredKeyTags, verificationType) ?? [];
  return { header, headerHash: headerHash(header), extraData: extra };
}

describe('known values', () => {
  it.each(truth.epochs)('derives epoch $epoch of the recordings', (epoch) => {
    const set = deriveSet(captureOf(epoch), DEFAULT_ENCODING);
    expect(set.header).toMatchObject({
      totalVotingPower: BigInt(epoch.total),
      quorumThreshold: BigInt(epoch.quorum),
      validatorsSszMRoot: epoch.root,
    });
    expect(set.headerHash).toBe(epoch.headerHash);
    expect(set.members).toMatchObject(
      membersOf(epoch).map(({ operator, power, active, isAggregator, isCommitter }) => ({
        operator,
        votingPower: BigInt(power),
        isActive: active,
        isAggregator,
        isCommitter,
      })),
    );
    expect(extraData(set.members, [15], VERIFICATION_TYPES.SIMPLE)).toEqual(entriesOf(epoch.simpleExtraData));
    expect(extraData(set.members, [15], VERIFICATION_TYPES.ZK)).toEqual(entriesOf(epoch.zkExtraData));
  });

  it("gives the validator root in relay-contracts' ValSetVerifier.t.sol, with trimmed powers only", () => {
    const validator = {
      operator: '0x12f69d5c9ac2f14265fbb1196324efb3b63a8170',
      votingPower: 100000n,
      isActive: true,
      vaults: [
        { chainId: 31337n, address: '0x1a05591693d4c70e5980deaa1ad9a73b43f95670', votingPower: 100000n },
      ],
    };
    const keys = [{ tag: 15, hash: '0x07f1063c1c69798bd34c3cb06174d886b142b7840035b516d8f40c73a3eed745' }];
    const root = '0xc25d22a1fb9429b489654db1907bbe717d85c462ad2a9b17e59e53c3faac19fa';
    expect(hexlify(validatorRoot(validator, keys, 'trimmed'))).toBe(root);
    expect(hexlify(validatorRoot(validator, keys, 'fixed'))).not.toBe(root);
  });

  it('gives a trimmed zero power no leaf', () => {
    const pair = (left: string, right: string) => sha256(concat([left, right]));
    const empty = (depth: number): string =>
      depth === 0 ? ZeroHash : ((half) => pair(half, half))(empty(depth - 1));
    const fields = pair(
      pair(zeroPadBytes(address(1), 32), ZeroHash),
      pair(pair(empty(7), ZeroHash), pair(empty(10), ZeroHash)),
    );
    const validator = { operator: address(1), votingPower: 0n, isActive: false, vaults: [] };
    expect(hexlify(validatorRoot(validator, [], 'trimmed'))).toBe(pair(fields, empty(2)));
  });

  it('absorbs 1 into an empty MiMC state', () => {
    expect(mimc([1n])).toBe(0x27e5458b666ef581475a9acddbc3524ca252185cae3936506e65cda9c358222bn);
  });
});

describe('who is active', () => {
  it('breaks a tie at the count limit by address, and does not count an operator with no key', () => {
    const operators = [operator(4, 9n, { keys: [] }), operator(3, 5n), operator(2, 5n), operator(1, 1n)];
    expect(activeOf(capture(operators, { maxValidatorsCount: 1n }))).toEqual([2]);
    expect(activeOf(capture(operators, { maxValidatorsCount: 0n }))).toEqual([1, 2, 3]);
  });

  it('needs every required key and some power, except under the legacy rules', () => {
    const given = capture([
      operator(1, 5n),
      operator(2, 0n),
      operator(3, 5n, { keys: [{ tag: 16, payload: ZeroHash }] }),
    ]);
    expect(activeOf(given)).toEqual([1]);
    expect(activeOf(given, encodingNamed('trimmed+legacy'))).toEqual([1, 2, 3]);
  });

  it('counts only the 1,024 strongest vaults', () => {
    const vaults = Array.from({ length: 1026 }, (_, n) => vault(n + 1, n === 0 ? 1n : 2n));
    const [member] = deriveSet(capture([operator(1, 0n, { vaults })]), DEFAULT_ENCODING).members;
    expect(member?.votingPower).toBe(2048n);
    expect(member?.vaults).toEqual(vaults.slice(1, 1025));
  });

  it('gives everyone a role that has more places than there are validators', () => {
    const { members } = deriveSet(
      capture([operator(1, 1n), operator(2, 1n)], { numCommitters: 2n ** 200n }),
      DEFAULT_ENCODING,
    );
    expect(members.map((member) => member.isCommitter)).toEqual([true, true]);
    expect(deriveSet(capture([]), DEFAULT_ENCODING).header).toMatchObject({
      totalVotingPower: 0n,
      quorumThreshold: 1n,
    });
  });
});

describe('the verdict', () => {
  const mixed = capture([operator(1, 5n), operator(2, 0n), operator(3, 0n, { isStaked: false, vaults: [] })]);
  const verdictOf = (given: Capture, ...commits: ReturnType<typeof commitOf>[]) =>
    compareCommits(given, commits, DEFAULT_ENCODING);

  it.each(ENCODINGS.map(encodingName))('recognises a commit in the encoding %s', (name) => {
    const { verdict, set } = verdictOf(mixed, commitOf(mixed, encodingNamed(name)));
    expect([verdict, encodingName(set.encoding)]).toEqual(['MATCHES', name]);
  });

  it('is UNCOMMITTED with no commit', () => {
    expect(verdictOf(mixed)).toMatchObject({ verdict: 'UNCOMMITTED', reason: null });
  });

  it.each(['quorumThreshold', 'totalVotingPower', 'captureTimestamp'])(
    'names a wrong %s, on any settlement',
    (field) => {
      const trimmed = commitOf(mixed, encodingNamed('trimmed'));
      const { verdict, reason, set } = verdictOf(
        mixed,
        commitOf(mixed, DEFAULT_ENCODING, { [field]: 77n }),
        trimmed,
      );
      expect([verdict, set.headerHash]).toEqual(['DIFFERS', trimmed.headerHash]);
      expect(reason).toContain(`Its ${field} is 77`);
    },
  );

  it("differs if a right header comes with somebody else's keys", () => {
    const commit = { ...commitOf(mixed), extraData: commitOf(capture([operator(9, 5n)])).extraData };
    expect(verdictOf(mixed, commit)).toMatchObject({
      verdict: 'DIFFERS',
      reason: expect.stringContaining('extra data'),
    });
  });

  it('verifies a ZK set of twelve, and of thirteen only the header', () => {
    const zk = (size: number) =>
      capture(
        Array.from({ length: size }, (_, n) => operator(n + 1, 5n)),
        { verificationType: 0 },
      );
    expect(verdictOf(zk(12), commitOf(zk(12))).verdict).toBe('MATCHES');
    expect(verdictOf(zk(13), commitOf(zk(13))).verdict).toBe('UNVERIFIABLE');
    expect(
      verdictOf(zk(13), commitOf(zk(13), DEFAULT_ENCODING, { validatorsSszMRoot: ZeroHash })).verdict,
    ).toBe('DIFFERS');
  });

  const twins = Array.from({ length: 13 }, (_, n) => vault(1, 1n, BigInt(n)));
  it.each([
    ['header version 2', mixed, { version: 2n }],
    ['verification type 7', capture([operator(1, 5n)], { verificationType: 7 }), {}],
    ['extra data', capture([operator(1, 5n, { keys: [{ tag: 15, payload: toBeHex(1, 64) }] })]), {}],
    ['vaults', capture([operator(1, 0n, { vaults: twins })]), { validatorsSszMRoot: ZeroHash }],
  ])('is UNVERIFIABLE where the rules leave it open: %s', (words, given, changes) => {
    expect(verdictOf(given, commitOf(given, DEFAULT_ENCODING, changes))).toMatchObject({
      verdict: 'UNVERIFIABLE',
      reason: expect.stringContaining(words),
    });
  });
});

describe('the status', () => {
  const at = (isCommitted: boolean, hasMovedOn: boolean) => ({ isCommitted, hasMovedOn });

  it.each([
    ['COMMITTED', [at(true, false), at(true, true)]],
    ['MISSING', [at(true, true), at(false, true)]],
    ['PENDING', [at(true, true), at(false, false)]],
    ['PENDING', [at(true, false), at(false, true)]],
    ['PENDING', []],
  ])('is %s for %j', (status, settlements) => {
    expect(statusOf(settlements)).toBe(status);
  });

  it('sees a disagreement only between two headers', () => {
    const of = (...hashes: (string | null)[]) => disagree(hashes.map((hash) => ({ headerHash: hash })));
    expect([of('0x01', null), of('0x01', '0x01'), of('0x01', null, '0x02')]).toEqual([false, false, true]);
  });
});
