import { MaxUint256 } from 'ethers/constants';
import { isRecord } from '../../rpc/values.js';
import { parseTokens } from '../../rules/tokens.js';
import { UserError } from '../../support/errors.js';
import { BadRow, field, nodeIdOf, ownerOf, parseKeepingNumbers, readRows } from '../json-fields.js';

export interface Reward {
  readonly nodeId: number;
  readonly recipient: string;
  /** `totalRewards`, in wei. */
  readonly amount: bigint;
  readonly daysActive: number | undefined;
}

function amountOf(row: unknown): bigint {
  const expected = 'a number of tokens such as 1234.56: not negative, with at most 18 decimals';
  const amount = field(row, 'totalRewards', expected, parseTokens);
  if (amount > MaxUint256) throw new BadRow('totalRewards is more than any transfer can carry');
  return amount;
}

function nameOf(row: unknown, index: number): string {
  const id = isRecord(row) && typeof row.id === 'string' && /^\d{1,10}$/.test(row.id) ? row.id : undefined;
  return id === undefined ? `row ${index + 1}` : `row ${index + 1} (node ${id})`;
}

/** The rows of a validator_rewards.json, in order of id. One bad row refuses them all. */
export function parseRewards(text: string, path: string): Reward[] {
  const json = parseKeepingNumbers(text);
  if ('badLine' in json) {
    const where = json.badLine === undefined ? '' : ` (see line ${json.badLine})`;
    throw new UserError(`${path} is not valid JSON${where}: give a whole validator_rewards.json.`);
  }
  if (!Array.isArray(json.value) || json.value.length === 0) {
    throw new UserError(`${path} holds no list of rewards: give the validator_rewards.json of a window.`);
  }
  const seen = new Set<number>();
  const read = (row: unknown): Reward => {
    const nodeId = nodeIdOf(row);
    if (seen.has(nodeId)) throw new BadRow(`id ${nodeId} is repeated`);
    seen.add(nodeId);
    const daysActive = isRecord(row) ? Number(row.daysActive) || undefined : undefined;
    return { nodeId, recipient: ownerOf(row), amount: amountOf(row), daysActive };
  };
  const rewards = readRows(json.value, read, nameOf, `Nothing was sent. Correct ${path}:`);
  return rewards.sort((a, b) => a.nodeId - b.nodeId);
}
