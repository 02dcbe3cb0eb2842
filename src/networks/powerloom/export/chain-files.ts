import { sql } from '../../../postgres/sql.js';
import { checksummed } from '../../../reports/format/checksum.js';
import { jsonFile } from '../../../reports/format/json.js';
import type { File } from '../../../reports/output.js';
import { simulatedMark, type Source } from '../../../reports/source.js';
import { blockOfSql } from '../../../store/positions.js';

function addressesResolved(source: Source): string {
  const { deployment } = source;
  const addressOf = (name: string): string => checksummed(deployment.contracts[name] ?? '');
  const { deploymentBlockNumber } = deployment.details;
  return jsonFile({
    chain_id: deployment.chainId,
    protocol_state: addressOf('protocolState'),
    data_market: addressOf('dataMarket'),
    validator_priority_assigner: addressOf('assigner'),
    validator_state: addressOf('validatorState'),
    deployment_block_number: deploymentBlockNumber == null ? null : BigInt(deploymentBlockNumber),
    deployment_block_number_note:
      "A block of the parent chain. It says nothing of this chain's block numbers.",
    day_started_discovery_from_l2_block: deployment.fromBlock,
    ...simulatedMark(source),
  });
}

async function dayBoundaries(source: Source): Promise<string> {
  const { fromDay, toDay, days } = source.window;
  const starts = await source.session.rows<{ day: number; block: number }>(sql`
    SELECT day_id AS day, ${blockOfSql(sql`min(id)`)} AS block FROM day_starts GROUP BY day_id`);
  return jsonFile({
    day_started_event_first_block_by_day: Object.fromEntries(starts.map(({ day, block }) => [day, block])),
    [`intervals_inclusive_days_${fromDay}_${toDay}`]: Object.fromEntries(
      days.map(({ day, startBlock, endBlock }) => [day, { block_start: startBlock, block_end: endBlock }]),
    ),
    day_start: fromDay,
    day_end: toDay,
    note: "A day runs from the block of DataMarket's first DayStartedEvent for it up to the next day's. Day 1 starts at block 1.",
    ...simulatedMark(source),
  });
}

export async function* chainFiles(source: Source): AsyncGenerator<File> {
  yield ['addresses_resolved.json', addressesResolved(source)];
  yield ['day_boundaries.json', await dayBoundaries(source)];
}
