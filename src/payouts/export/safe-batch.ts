// The file that Safe's Transaction Builder imports.
import { getAddress } from 'ethers/address';
import { id } from 'ethers/hash';
import { callOf, type Transfer } from '../transfers/transfer.js';

type Json = string | number | boolean | null | readonly Json[] | { readonly [key: string]: Json };

/** An object is its sorted keys and then its values, each with a comma after it. */
function canonical(value: Json): string {
  if (value === null || typeof value !== 'object') return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(canonical).join(',')}]`;
  const entries = Object.entries<Json>(value as Record<string, Json>).sort(([a], [b]) => (a < b ? -1 : 1));
  const values = entries.map(([, item]) => `${canonical(item)},`);
  return `{${JSON.stringify(entries.map(([key]) => key))}${values.join('')}}`;
}

/** The Transaction Builder warns of a file whose checksum does not fit. The batch's name is left out of it. */
export function checksumOf(batch: {
  readonly [key: string]: Json;
  readonly meta: Record<string, Json>;
}): string {
  return id(canonical({ ...batch, meta: { ...batch.meta, name: null } }));
}

const TRANSFER_METHOD = {
  name: 'transfer',
  payable: false,
  inputs: [
    { internalType: 'address', name: 'to', type: 'address' },
    { internalType: 'uint256', name: 'amount', type: 'uint256' },
  ],
};

/** A token's transfer is given by its method and values, so that the signers see whom it pays. */
function transactionOf(transfer: Transfer): Json {
  const { to, value } = callOf(transfer);
  const values = { to: getAddress(transfer.recipient), amount: String(transfer.amount) };
  return {
    to: getAddress(to),
    value: String(value),
    data: null,
    contractMethod: transfer.token === null ? null : TRANSFER_METHOD,
    contractInputsValues: transfer.token === null ? null : values,
  };
}

export function safeBatch(chainId: number, name: string, transfers: readonly Transfer[]): string {
  const batch = {
    version: '1.0',
    chainId: String(chainId),
    createdAt: Date.now(),
    meta: { name, description: 'Exported by loomdex. Once it is executed, run: loomdex payouts record' },
    transactions: transfers.map(transactionOf),
  };
  return `${JSON.stringify({ ...batch, meta: { ...batch.meta, checksum: checksumOf(batch) } }, null, 2)}\n`;
}
