import { createHash } from 'node:crypto';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { getAddress, id, parseEther, toQuantity } from 'ethers';
import { expect, onTestFinished, vi } from 'vitest';
import { commands } from '../../src/cli/commands/payouts.js';
import { readSettings } from '../../src/cli/setting.js';
import { readBooks } from '../../src/payouts/ledger/books.js';
import { identifier, sql } from '../../src/postgres/sql.js';
import type { RewardsManifest } from '../../src/rules/rewards-manifest.js';
import { UserError } from '../../src/support/errors.js';
import { startAnvil } from '../support/anvil.js';
import { runCli, scratchFolder, startCli } from '../support/cli.js';
import { createDatabase } from '../support/database.js';
import { memoryLogger } from '../support/logger.js';
import { allMined, DROP, onCall, SEND, startProxy } from './proxy.js';

export const OWNERS = ['a', 'b', 'c'].map((name) => getAddress(id(name).slice(0, 42)));
const AMOUNTS = ['1234.56', '0.1', '300'];
export const WEI = AMOUNTS.map((amount) => parseEther(amount));
export const ROWS = OWNERS.map((owner, i) => ({ id: i + 1, owner, totalRewards: Number(AMOUNTS[i]) }));
export const MARKET = `0x${'11'.repeat(20)}`;
/** Contract code. */
export const REVERTS = '0x60006000fd';
export const WRITES_STORAGE = '0x600160005500';

const LEDGER_TABLES = ['payout_ledger', 'payout_attempts', 'payout_reservations'];

type Flags = Record<string, string | boolean | undefined>;

/** A chain behind a proxy, an empty ledger, and a reward file for three nodes. */
export async function createWorld(anvilArguments: string[] = []) {
  const [anvil, database] = await Promise.all([startAnvil(anvilArguments), createDatabase()]);
  onTestFinished(anvil.stop);
  onTestFinished(database.drop);
  const { rpc } = anvil;
  const [payer] = anvil.accounts;
  const proxy = await startProxy(anvil.url);
  const folder = scratchFolder();
  const [rewardsFile, receiptsFile] = [join(folder, 'validator_rewards.json'), join(folder, 'log.jsonl')];
  const env: Record<string, string> = {
    ...database.env,
    POWERLOOM_RPC_URL: proxy.url,
    DISBURSER_PRIVATE_KEY: payer.privateKey,
  };
  const writeRewards = (rows: object[]) => writeFileSync(rewardsFile, `${JSON.stringify(rows, null, 2)}\n`);
  writeRewards(ROWS);

  /** Runs a command in this process, which is far quicker than starting the built one. */
  async function run(name: string, flags: Flags, args: string[] = [], signal = new AbortController().signal) {
    const command = commands.find(({ usage }) => usage.startsWith(`payouts ${name}`))!;
    const [logger, printed, cleanUps] = [memoryLogger(), [] as string[], [] as (() => unknown)[]];
    const context = {
      logger,
      signal,
      setStatusLine: undefined,
      print: printed.push.bind(printed),
      defer: cleanUps.unshift.bind(cleanUps),
    };
    for (const [variable, value] of Object.entries(env))
      if (variable.startsWith('DISBURSER')) vi.stubEnv(variable, value);
    let error: string | undefined;
    try {
      await command.run(readSettings(command.settings, flags, env), context, args);
    } catch (thrown) {
      if (!(thrown instanceof UserError)) throw thrown;
      error = thrown.message;
    } finally {
      for (const cleanUp of cleanUps) await cleanUp();
      vi.unstubAllEnvs();
    }
    return { error, output: [...printed, ...logger.lines.map(({ message }) => message)].join('\n') };
  }

  const argumentsFor = (days: string) => [
    'payouts',
    'send',
    '--rewards-file',
    rewardsFile,
    '--receipts-file',
    receiptsFile,
    '--days',
    days,
  ];
  const world = {
    ...{
      anvil,
      rpc,
      database,
      proxy,
      payer,
      env,
      folder,
      rewardsFile,
      receiptsFile,
      writeRewards,
      run,
      argumentsFor,
    },
    send: (flags: Flags = {}, signal?: AbortSignal) =>
      run('send', { rewardsFile, receiptsFile, days: '1-30', yes: true, ...flags }, [], signal),
    /** `send`, which must succeed. */
    async pay(flags: Flags = {}) {
      const { error, output } = await world.send(flags);
      expect(error).toBeUndefined();
      return output;
    },
    startBuilt: (days = '1-30') => startCli([...argumentsFor(days), '--yes'], { env, cwd: folder }),
    runBuilt: (days = '1-30') => runCli([...argumentsFor(days), '--yes'], { env, cwd: folder }),

    /** Leaves a node's transfer in the ledger, signed and never delivered, by way of Ctrl-C. */
    async leavePending(nth: number, flags: Flags = {}) {
      const controller = new AbortController();
      proxy.meddle = onCall(SEND, nth, () => (controller.abort(new UserError('Interrupted')), DROP));
      const result = await world.send(flags, controller.signal);
      expect(result.error).toBe('Interrupted');
      proxy.meddle = undefined;
      return result.output;
    },
    /** Sends from the payer's account, as another wallet would. */
    async sendByHand(to = anvil.accounts[9].address, value = 1n, more: object = {}) {
      const hash = await rpc('eth_sendTransaction', {
        from: payer.address,
        to,
        value: toQuantity(value),
        ...more,
      });
      await allMined(anvil.url);
      return hash;
    },
    /** Delivers signed bytes behind loomdex's back. */
    async broadcast(bytes: string) {
      await rpc(SEND, bytes);
      await allMined(anvil.url);
    },
    /** Replaces the last blocks with empty ones. */
    async reorganise(depth: number) {
      await rpc('anvil_reorg', depth, []);
      await rpc('anvil_dropAllTransactions');
    },
    writeManifest(changes: Partial<RewardsManifest> = {}) {
      const policy = {
        daily_pool_wei: '1',
        split: 'EVEN',
        submitted_weight: 1,
        completed_weight: 0,
        min_submitted: 0,
        daily_cap_wei: null,
        excluded_nodes: [],
      };
      const manifest = {
        ...{
          format_version: 1,
          chain_id: 31337,
          data_market: MARKET,
          simulated: false,
          day_start: 1,
          day_end: 30,
          policy,
        },
        ...{
          last_block_number: 0,
          last_block_hash: id(''),
          finalized: true,
          submissions_without_node: 0,
          nodes: [],
        },
        ...{ pool_wei: '1', distributed_wei: '1', undistributed_wei: '0' },
        validator_rewards_sha256: createHash('sha256').update(readFileSync(rewardsFile)).digest('hex'),
        ...changes,
      };
      writeFileSync(join(folder, 'rewards_manifest.json'), JSON.stringify(manifest));
    },

    /** Writes a manifest whose window ends at the head. */
    async closeWindow(changes: Partial<RewardsManifest> = {}) {
      const head = (await rpc('eth_getBlockByNumber', 'latest', false)) as unknown as Record<string, string>;
      world.writeManifest({ last_block_number: Number(head.number), last_block_hash: head.hash, ...changes });
    },
    /** A backup of the ledger and its log. */
    async backUp() {
      const tables = await database.read(async (session) => {
        const rows: string[] = [];
        for (const table of LEDGER_TABLES) {
          const all = sql`SELECT coalesce(json_agg(t), '[]')::text AS json FROM ${identifier(table)} t`;
          rows.push((await session.first<{ json: string }>(all))!.json);
        }
        return rows;
      });
      return { tables, log: world.logText() };
    },
    /** With no backup, the ledger and its log are lost. */
    async restore(backup?: { tables: string[]; log: string }) {
      await database.write(async (session) => {
        for (const table of LEDGER_TABLES.toReversed())
          await session.run(sql`DELETE FROM ${identifier(table)}`);
        for (const [i, json] of backup?.tables.entries() ?? []) {
          const table = identifier(LEDGER_TABLES[i]);
          await session.run(
            sql`INSERT INTO ${table} SELECT * FROM json_populate_recordset(NULL::${table}, ${json}::json)`,
          );
        }
      });
      if (backup) writeFileSync(receiptsFile, backup.log);
      else rmSync(receiptsFile, { force: true });
    },
    record: (tx: string, flags: Flags = {}) =>
      run('record', { tx, days: '1-30', rewardsFile, receiptsFile, ...flags }),
    /** Runs each `payouts record` command that a message suggests, as it is printed. */
    async follow(message = '') {
      const suggested = [
        ...message.matchAll(
          /^ {2}loomdex payouts record --days (\S+) --token (\S+) --rewards-file (\S+) --tx (\S+)$/gm,
        ),
      ];
      const results = [];
      for (const [, days, token, file, tx] of suggested)
        results.push(await world.record(tx, { days, token, rewardsFile: file }));
      return results;
    },

    balances: () =>
      Promise.all(OWNERS.map(async (owner) => BigInt(await rpc('eth_getBalance', owner, 'latest')))),
    entries: async () => (await database.read(readBooks)).entries,
    states: async () =>
      (await world.entries()).map(({ nodeId, status, failure }) => `${nodeId} ${failure ?? status}`),
    logText: () => (existsSync(receiptsFile) ? readFileSync(receiptsFile, 'utf8') : ''),
    log: () =>
      world
        .logText()
        .split('\n')
        .filter((line) => line.trim())
        .map((line) => JSON.parse(line)),
    /** By the chain, the ledger and the log alike. */
    async expectPaidOnce() {
      expect(await world.balances()).toEqual(WEI);
      const live = (await world.entries()).filter(({ status }) => status !== 'FAILED');
      expect(live.map(({ nodeId, status }) => `${nodeId} ${status}`).sort()).toEqual(ALL_CONFIRMED);
      const logged = world.log().flatMap((line) => (line.status === 1 ? line.tx_hash : []));
      expect(logged.sort()).toEqual(live.map(({ transactionHash }) => transactionHash).sort());
    },
  };
  return world;
}

export const ALL_CONFIRMED = ['1 CONFIRMED', '2 CONFIRMED', '3 CONFIRMED'];

export type World = Awaited<ReturnType<typeof createWorld>>;
