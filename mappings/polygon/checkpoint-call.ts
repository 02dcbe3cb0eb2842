// Only the input of a checkpoint's transaction holds its signatures.
import { keccak256 } from 'ethers/crypto';
import type { RootChain } from '../../abi/polygon/root-chain.js';
import type { Arguments } from '../../src/sdk/index.js';

export type Checkpoint = Arguments<typeof RootChain.events.NewHeaderBlock>;

/** In hex digits, with no 0x. */
export interface Signature {
  readonly r: string;
  readonly s: string;
  /** Its last byte, which is all that the contract keeps. */
  readonly v: string;
}

export interface CheckpointCall {
  /** What was signed. */
  readonly hash: string;
  readonly signatures: readonly Signature[];
  /** Whether it is submitHeaderBlock, which was in use until March 2021. */
  readonly isOldForm: boolean;
}

/** submitCheckpoint(bytes data, uint256[3][] sigs), and submitHeaderBlock(bytes data, bytes sigs). */
const SELECTORS = /4e43e495|6a791f11/g;
const OLD_SELECTOR = '6a791f11';
/** In hex digits. */
const [WORD, PACKED_SIGNATURE] = [64, 130];

const wordAt = (hex: string, at: number): bigint => BigInt(`0x0${hex.slice(at, at + WORD)}`);

/** The contents of one of a call's two dynamic arguments, or nothing if they run past its end. */
function argumentOf(args: string, place: number, itemDigits: number): string | undefined {
  const start = 2 * Number(wordAt(args, place * WORD)) + WORD;
  const end = start <= args.length ? start + Number(wordAt(args, start - WORD)) * itemDigits : Infinity;
  return end <= args.length ? args.slice(start, end) : undefined;
}

/** `data` starts with the proposer, the first and last block, and the root. */
function isOf(data: string, { proposer, start, end, root }: Checkpoint): boolean {
  const logged = [BigInt(proposer), start, end, BigInt(root)];
  return (
    data.length >= logged.length * WORD &&
    logged.every((value, place) => wordAt(data, place * WORD) === value)
  );
}

function callOf(args: string, isOldForm: boolean, checkpoint: Checkpoint): CheckpointCall | undefined {
  const data = argumentOf(args, 0, 2);
  const list = argumentOf(args, 1, isOldForm ? 2 : 3 * WORD);
  if (data === undefined || list === undefined || !isOf(data, checkpoint)) return undefined;
  const digits = isOldForm ? PACKED_SIGNATURE : 3 * WORD;
  const signatures = Array.from({ length: Math.floor(list.length / digits) }, (_, place) => {
    const [at, end] = [place * digits, (place + 1) * digits];
    return {
      r: list.slice(at, at + WORD),
      s: list.slice(at + WORD, at + 2 * WORD),
      v: list.slice(end - 2, end),
    };
  });
  return { hash: keccak256(`0x01${data}`), signatures, isOldForm };
}

/**
 * The call that submitted a checkpoint. Sent through another contract, it lies somewhere inside the input. Nothing if
 * it is not there, or if calls with different signatures are, since the input does not say which of them succeeded.
 */
export function findCall(input: string, checkpoint: Checkpoint): CheckpointCall | undefined {
  const calls = [...input.matchAll(SELECTORS)].flatMap(({ 0: selector, index }) =>
    index % 2 === 0
      ? (callOf(input.slice(index + selector.length), selector === OLD_SELECTOR, checkpoint) ?? [])
      : [],
  );
  const textOf = ({ hash, signatures }: CheckpointCall): string =>
    hash + signatures.map(({ r, s, v }) => [r, s, v]).join();
  const [first, ...others] = calls;
  return first && others.every((other) => textOf(other) === textOf(first)) ? first : undefined;
}
