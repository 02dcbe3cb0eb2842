// A transfer of the chain's own token or of an ERC-20 token, and the call that makes it.
import { Interface } from 'ethers/abi';
import { formatTokens, NATIVE_DECIMALS } from '../../rules/tokens.js';

export const ERC20 = new Interface([
  'function transfer(address to, uint256 amount) returns (bool)',
  'function balanceOf(address owner) view returns (uint256)',
  'function decimals() view returns (uint8)',
  'event Transfer(address indexed from, address indexed to, uint256 amount)',
]);

/** What a payment is made in. */
export interface Asset {
  /** The ERC-20 contract, or null for the chain's own token. */
  readonly token: string | null;
  readonly decimals: number;
}

export const NATIVE: Asset = { token: null, decimals: NATIVE_DECIMALS };

export interface Transfer extends Pick<Asset, 'token'> {
  readonly recipient: string;
  /** In the token's smallest unit. */
  readonly amount: bigint;
}

export interface Call {
  readonly to: string | null;
  readonly value: bigint;
  readonly data: string;
}

export function callOf({ token, recipient, amount }: Transfer): Call & { to: string } {
  return token === null
    ? { to: recipient, value: amount, data: '0x' }
    : { to: token, value: 0n, data: ERC20.encodeFunctionData('transfer', [recipient, amount]) };
}

/** Some wallets put a tag of their own after the arguments. */
const TOKEN_TRANSFER = /^0xa9059cbb0{24}([0-9a-f]{40})([0-9a-f]{64})/;

/** The transfer that a call asks for, if it is nothing more than one. */
export function transferOf({ to, value, data }: Call): Transfer | undefined {
  if (to === null) return undefined;
  const [, recipient, amount] = (value === 0n && TOKEN_TRANSFER.exec(data)) || [];
  if (recipient && amount) return { token: to, recipient: `0x${recipient}`, amount: BigInt(`0x${amount}`) };
  return value > 0n || data === '0x' ? { token: null, recipient: to, amount: value } : undefined;
}

export function isSameTransfer(a: Transfer | undefined, b: Transfer): boolean {
  return a?.token === b.token && a.recipient === b.recipient && a.amount === b.amount;
}

/** It pays no one, and uses a nonce up. */
export function emptyTransfer(sender: string): Transfer {
  return { token: null, recipient: sender, amount: 0n };
}

export function describeAmount(amount: bigint, { decimals }: Pick<Asset, 'decimals'>): string {
  return `${formatTokens(amount, decimals)} tokens`;
}

export function describeToken(token: string | null): string {
  return token === null ? "the chain's own token" : `the token ${token}`;
}

/** The total of each token that the rows hold, since amounts of two tokens cannot be added. */
export function describeTotal(rows: readonly (Asset & { readonly amount: bigint })[]): string {
  const assets = [...new Map(rows.map((row) => [row.token, row])).values()];
  const totals = assets.map((asset) => {
    const total = rows.reduce((sum, { token, amount }) => sum + (token === asset.token ? amount : 0n), 0n);
    return describeAmount(total, asset) + (asset.token === null ? '' : ` of ${asset.token}`);
  });
  return totals.join(' and ') || '0 tokens';
}
