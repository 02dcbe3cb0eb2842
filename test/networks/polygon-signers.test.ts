// Checkpoints that the recording does not hold: the older form, and inputs that do not show their signatures.
import {
  AbiCoder,
  computeAddress,
  concat,
  getBytes,
  Interface,
  keccak256,
  SigningKey,
  toBeHex,
} from 'ethers';
import { expect, it } from 'vitest';
import { findCall } from '../../mappings/polygon/checkpoint-call.js';
import { splitReward } from '../../mappings/polygon/reward-split.js';
import { countSigners, voteOf } from '../../mappings/polygon/vote.js';

const ROOT_CHAIN = new Interface([
  'function submitCheckpoint(bytes data, uint256[3][] sigs)',
  'function submitHeaderBlock(bytes data, bytes sigs)',
  'function forward(address to, bytes call)',
]);
const KEYS = [1, 2, 3, 4]
  .map((n) => new SigningKey(toBeHex(n, 32)))
  .map((key) => ({ key, address: computeAddress(key.publicKey).toLowerCase() }))
  .sort((a, b) => (a.address < b.address ? -1 : 1));
const [A, B, C, D] = KEYS.map(({ address }) => address) as [string, string, string, string];
const checkpoint = {
  proposer: A,
  headerBlockId: 10_000n,
  reward: 1n,
  start: 5n,
  end: 9n,
  root: keccak256('0x01'),
};
const data = AbiCoder.defaultAbiCoder().encode(
  ['address', 'uint256', 'uint256', 'bytes32', 'bytes32', 'uint256'],
  [A, 5, 9, checkpoint.root, checkpoint.root, 137],
);
const sign = (signer: string) =>
  KEYS.find(({ address }) => address === signer)!.key.sign(keccak256(concat(['0x01', data])));

const newForm = (signers: string[]) =>
  ROOT_CHAIN.encodeFunctionData('submitCheckpoint', [
    data,
    signers.map(sign).map(({ r, s, v }) => [r, s, v]),
  ]);
const oldForm = (signers: string[]) =>
  ROOT_CHAIN.encodeFunctionData('submitHeaderBlock', [
    data,
    concat(signers.map((signer) => sign(signer).serialized)),
  ]);
const forwarded = (call: string) => ROOT_CHAIN.encodeFunctionData('forward', [B, getBytes(call)]);

async function counted(input: string) {
  const vote = await voteOf({ input } as never, checkpoint);
  return vote && countSigners(vote, (key) => key);
}

it('passes over a repeat and stops at a lower address, and the other way round in the older form', async () => {
  expect(await counted(newForm([A, A, C, B, D]))).toEqual([A, C]);
  expect(await counted(oldForm([A, C, B, D, D]))).toEqual([A, C, D]);
  expect(await counted(oldForm([A, A, C]))).toEqual([A]);
});

it('finds a call of either form inside another', async () => {
  expect(await counted(forwarded(newForm([B, C])))).toEqual([B, C]);
  expect(await counted(forwarded(forwarded(oldForm([B, C]))))).toEqual([B, C]);
});

it('knows no signers where the input is cut, is of another checkpoint, or holds two different lists', () => {
  const call = newForm([A, B]);
  for (let length = 2; length < call.length; length += 14)
    expect(findCall(call.slice(0, length), checkpoint)).toBeUndefined();
  expect(findCall(call, { ...checkpoint, end: 10n })).toBeUndefined();
  expect(findCall(concat([call, newForm([A, C])]), checkpoint)).toBeUndefined();
  expect(findCall(concat([call, call]), checkpoint)?.signatures).toHaveLength(2);
  expect(findCall(`0x4e43e495${'ff'.repeat(200)}`, checkpoint)).toBeUndefined();
});

it('pays a proposer that did not sign its bonus, and nothing else', () => {
  const staker = (id: number) => ({ id, stake: 100n, delegatedStake: 300n, commissionBps: 1000 });
  expect([...splitReward(1000n, 20n, staker(3), [staker(1), staker(2)])]).toEqual([
    [1, { amount: 400n, operatorAmount: 130n, commission: 30n }],
    [2, { amount: 400n, operatorAmount: 130n, commission: 30n }],
    [3, { amount: 200n, operatorAmount: 200n, commission: 0n }],
  ]);
});
