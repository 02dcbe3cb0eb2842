import { MaxUint256 } from 'ethers/constants';
import { isRecord } from '../../rpc/values.js';
import { compareNodeIds, type NodeId, parseNodeId } from '../../rules/node-id.js';
import { parseTokens } from '../../rules/tokens.js';
import { UserError } from '../../support/errors.js';
import type { Asset } from '../transfers/transfer.js';
import { BadRow, field, nodeIdOf, ownerOf, parseKeepingNumbers, readRows } from './json-fields.js';

export interface Reward extends Asset {
  readonly nodeId: NodeId;
  readonly recipient: string;
  /** `totalRewards`, in the token's smallest unit. */
  readonly amount: bigint;
  readonly daysActive: number | undefined;
}

/** Programs use an exponent only for the very small and the very large, and keep every digit. A spreadsheet rounds. */
function isFromSpreadsheet(text: string): boolean {
  const [, letter, exponent] = /\d([eE])([+-]?\d{1,2})$/.exec(text) ?? [];
  return letter === 'E' || (Number(exponent) >= -4 && Number(exponent) < 16);
}

function amountOf(row: unknown, { decimals }: Asset): bigint {
  const expected = `a number of tokens such as 1234.56: not negative, with at most ${decimals} decimals`;
  const amount = field(row, 'totalRewards', expected, (text) => {
    const units = parseTokens(text, decimals);
    if (units === undefined || !isFromSpreadsheet(text)) return units;
    throw new BadRow(
      `totalRewards is ${text}, as a spreadsheet shows a number that it has rounded; write every digit`,
    );
  });
  if (amount > MaxUint256) throw new BadRow('totalRewards is more than any transfer can carry');
  return amount;
}

function nameOf(row: unknown, index: number): string {
  const id = isRecord(row) && typeof row.id === 'string' ? parseNodeId(row.id) : undefined;
  return id === undefined ? `row ${index + 1}` : `row ${index + 1} (node ${id})`;
}

/** The rows of a validator_rewards.json, in order of id. One bad row refuses them all. */
export function parseRewards(text: string, path: string, asset: Asset): Reward[] {
  const json = parseKeepingNumbers(text);
  if ('badLine' in json) {
    const where = json.badLine === undefined ? '' : ` (see line ${json.badLine})`;
    throw new UserError(`${path} is not valid JSON${where}: give a whole validator_rewards.json.`);
  }
  if (!Array.isArray(json.value) || json.value.length === 0) {
    throw new UserError(`${path} holds no list of rewards: give the validator_rewards.json of a window.`);
  }
  const seen = new Set<NodeId>();
  const read = (row: unknown): Reward => {
    const nodeId = nodeIdOf(row);
    if (seen.has(nodeId)) throw new BadRow(`id ${nodeId} is repeated`);
    seen.add(nodeId);
    const daysActive = isRecord(row) ? Number(row.daysActive) || undefined : undefined;
    return { nodeId, recipient: ownerOf(row), ...asset, amount: amountOf(row, asset), daysActive };
  };
  const rewards = readRows(json.value, read, nameOf, `Nothing was sent. Correct ${path}:`);
  return rewards.sort((a, b) => compareNodeIds(a.nodeId, b.nodeId));
}
