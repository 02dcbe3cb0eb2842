import { expect, onTestFinished } from 'vitest';
import { readSettings } from '../../src/cli/setting.js';
import { startWebhooks, WEBHOOKS } from '../../src/cli/webhooks.js';
import { SimulatedChain } from '../../src/networks/powerloom/demo/chain.js';
import type { Database } from '../../src/postgres/database.js';
import { raw } from '../../src/postgres/sql.js';
import { eventually } from '../support/cli.js';
import { createDatabase } from '../support/database.js';
import { followChain } from '../support/indexing.js';
import { memoryLogger } from '../support/logger.js';
import { SECRET } from './receiver.js';

export const DAY = 86_400;

export const rows = (database: Database, text: string) =>
  database.withSession((session) => session.rows<Record<string, unknown>>(raw(text)));

/** A database, and a chain years behind the wall clock, on which days start and alerts are raised at will. */
export async function createStage() {
  const database = await createDatabase();
  onTestFinished(database.drop);
  const chain = new SimulatedChain({ genesisTime: Date.UTC(2020, 0, 1) / 1000 });
  let validatorCount = 1;
  chain.mine([{ kind: 'assign', epoch: 1, validatorCount }]);

  /** Waits until nothing more is to be done for these many URLs, or only what is `pending`. */
  const settled = ({ urls = 1, pending = 0, on = database as Database } = {}) =>
    eventually(async () => {
      const state = await rows(
        on,
        `SELECT (SELECT count(*) FROM webhooks w JOIN index_cursor c USING (rewind_count)
                 WHERE scanned_block = ${chain.tip} AND c.number = ${chain.tip}) AS urls,
                (SELECT count(*) FROM webhook_deliveries WHERE state = 'PENDING') AS pending`,
      );
      expect(state).toEqual([{ urls, pending }]);
    });

  /** An indexer with its webhooks, in this process. */
  async function start(env: Record<string, string>, on: Database = database) {
    const logger = memoryLogger();
    const cleanUps: (() => unknown)[] = [];
    const settings = readSettings(WEBHOOKS, {}, { WEBHOOK_SECRET: SECRET, ...env });
    await startWebhooks(settings, on.options, { logger, defer: (cleanUp) => cleanUps.push(cleanUp) });
    const indexer = followChain(on, chain);
    const stop = async () => void (await Promise.all([indexer.stop(), ...cleanUps.map((each) => each())]));
    onTestFinished(stop);
    return { stop, log: () => logger.lines.map(({ message }) => message).join('\n') };
  }

  return {
    database,
    chain,
    settled,
    start,
    /** These two mine a block, and give the name that a receiver has for its message. */
    startDay(day: number, seconds = 1) {
      chain.mine([{ kind: 'startDay', day }], { seconds });
      return `day ${day}`;
    },
    alert: (seconds = 1) =>
      `alert ${chain.mine([{ kind: 'assign', epoch: 1, validatorCount: ++validatorCount }], { seconds })}`,
  };
}
