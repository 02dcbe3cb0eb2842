import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { encryptKeystoreJsonSync, getAddress, toQuantity, ZeroAddress } from 'ethers';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Deployment } from '../../src/model/deployment.js';
import { sql } from '../../src/postgres/sql.js';
import { runCli } from '../support/cli.js';
import { createWorld, MARKET, OWNERS, ROWS, WEI, type World } from './world.js';

async function expectRefusal(world: World, flags: Parameters<World['send']>[0], reason: RegExp) {
  const sent = world.proxy.sent.length;
  expect((await world.send(flags)).error).toMatch(reason);
  expect(world.proxy.sent).toHaveLength(sent);
}

describe('windows', () => {
  test('the same one again pays no one, an overlapping one is refused, and a second pays everyone', async () => {
    const world = await createWorld();
    await world.pay();
    expect(await world.pay()).toContain('Nothing is left to pay');
    await expectRefusal(
      world,
      { days: '30-60' },
      new RegExp(`overlap days 1-30[^]*${world.log()[0].tx_hash}`),
    );
    await world.expectPaidOnce();
    await world.pay({ days: '31-60' });
    expect(await world.balances()).toEqual(WEI.map((wei) => 2n * wei));
    expect(world.log()).toHaveLength(6);
  });

  test('a paid node gets nothing more when its amount or address changes', async () => {
    const world = await createWorld();
    await world.pay({ skipNodes: '3' });
    world.writeRewards([{ ...ROWS[0], totalRewards: 2000 }, { ...ROWS[1], owner: OWNERS[0] }, ROWS[2]]);
    expect((await world.pay()).match(/differs from the file. It gets nothing more/g)).toHaveLength(2);
    await world.expectPaidOnce();
  });

  test('two nodes with one owner get two transfers, and a zero amount gets none', async () => {
    const world = await createWorld();
    world.writeRewards([ROWS[0], { ...ROWS[0], id: 2 }, { ...ROWS[2], totalRewards: 0 }]);
    await world.pay();
    expect(await world.balances()).toEqual([2n * WEI[0], 0n, 0n]);
    expect(await world.states()).toEqual(['1 CONFIRMED', '2 CONFIRMED']);
  });
});

describe('the plan', () => {
  test('shows the chain, sender, balance, rows, total and gas budget, and the budget holds', async () => {
    const world = await createWorld();
    const output = await world.pay();
    expect(output).toMatch(
      new RegExp(`Chain +31337[^]*Sender +${getAddress(world.payer.address)}\nBalance +10000 tokens`),
    );
    expect(output).toMatch(new RegExp(`1 +${OWNERS[0]} +1234.56 +1234560000000000000000 +27300 +pay`));
    expect(output).toMatch(/Total +1534.66 tokens .*\nGas budget +at most 0.0002457 tokens/);
    const spent = 10n ** 22n - BigInt(await world.rpc('eth_getBalance', world.payer.address, 'latest'));
    expect(spent).toBeLessThan(1534_660_245_700_000_000_000n);
  });

  test.each([1n, 1534_660_000_000_000_000_000n])('stops if a balance of %s wei is short', async (balance) => {
    const world = await createWorld();
    await world.rpc('anvil_setBalance', world.payer.address, toQuantity(balance));
    await expectRefusal(world, {}, /balance is short by/);
  });

  test('a bad last row stops everything before the first transfer', async () => {
    const world = await createWorld();
    world.writeRewards([...ROWS, { id: 4, owner: ZeroAddress, totalRewards: 1 }]);
    await expectRefusal(world, {}, /node 4.*zero address/);
  });

  test('needs a terminal or --yes', async () => {
    const world = await createWorld();
    const { code, stderr } = await runCli(world.argumentsFor('1-30'), { env: world.env });
    expect([code, world.proxy.sent, await world.states()]).toEqual([1, [], []]);
    expect(stderr).toContain('add --yes');
  });

  test('is paid for the answer yes, and for no other', async () => {
    const world = await createWorld();
    vi.spyOn(process.stderr, 'write').mockReturnValue(true);
    onTestFinished(() => void vi.restoreAllMocks());
    const type = (text: string) =>
      vi
        .spyOn(process, 'stdin', 'get')
        .mockReturnValue(Object.assign(new PassThrough().end(text), { isTTY: true }) as never);
    for (const answer of ['y\n', '']) {
      type(answer);
      await expectRefusal(world, { yes: false }, /the answer was not yes/);
    }
    type('yes\n');
    await world.pay({ yes: false });
    await world.expectPaidOnce();
  });
});

describe('--dry-run', () => {
  test('needs no key, and creates no file, database or schema', async () => {
    const { argumentsFor, folder, proxy, env, database } = await createWorld();
    const schema = `${env.DATABASE_SCHEMA}_unused`;
    mkdirSync(join(folder, '.loomdex/demo'), { recursive: true });
    for (const more of [{}, { DATABASE_URL: env.DATABASE_URL, DATABASE_SCHEMA: schema }] as Record<
      string,
      string
    >[]) {
      const result = await runCli([...argumentsFor('1-30'), '--dry-run'], {
        cwd: folder,
        env: { POWERLOOM_RPC_URL: proxy.url, ...more },
      });
      expect(result).toMatchObject({ code: 0, stdout: expect.stringContaining('1534.66 tokens') });
    }
    expect(readdirSync(folder, { recursive: true }).sort()).toEqual([
      '.loomdex',
      '.loomdex/demo',
      'validator_rewards.json',
    ]);
    expect(proxy.sent).toEqual([]);
    expect(
      await database.read((session) => session.rows(sql`SELECT FROM pg_namespace WHERE nspname = ${schema}`)),
    ).toEqual([]);
  });

  test('sees what the chain has done to the ledger, and records none of it', async () => {
    const world = await createWorld();
    await world.leavePending(2);
    await world.sendByHand();
    const before = [await world.entries(), world.logText(), world.proxy.sent.length];
    expect(await world.pay({ dryRun: true })).toContain('Node 2 gets a new transfer');
    expect([await world.entries(), world.logText(), world.proxy.sent.length]).toEqual(before);
  });
});

describe('the manifest', () => {
  test('gives the days, also after the file was saved again in another way', async () => {
    const world = await createWorld();
    await expectRefusal(world, { days: undefined }, /no rewards_manifest.json .* --days/);
    world.writeManifest({ day_start: 31, day_end: 60 });
    const text = readFileSync(world.rewardsFile, 'utf8');
    const utf16 = Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le');
    for (const saved of [text, `\ufeff${text}`, text.trim(), utf16, Buffer.from(utf16).swap16()]) {
      writeFileSync(world.rewardsFile, saved);
      expect(await world.pay({ days: undefined, dryRun: true })).toContain('31-60 (from the manifest)');
    }
    await expectRefusal(world, { days: '1-30' }, /--days is 1-30, but the manifest .* 31-60/);
  });

  test('of a file that was edited since needs --days', async () => {
    const world = await createWorld();
    world.writeManifest();
    world.writeRewards(ROWS.slice(1));
    await expectRefusal(world, { days: undefined }, /edited since its manifest/);
    expect(await world.pay()).toContain('lacks the block that these rewards end at');
    expect(await world.balances()).toEqual([0n, WEI[1], WEI[2]]);
  });

  test('of another chain or market, or a damaged one, is refused even with --days', async () => {
    const world = await createWorld();
    world.writeManifest({ chain_id: 7869, validator_rewards_sha256: '0'.repeat(64) });
    await expectRefusal(world, {}, /is of chain 7869, but the endpoint serves chain 31337/);
    world.writeManifest({ day_end: 0 });
    await expectRefusal(world, {}, /day_end is not as expected/);
    world.writeManifest();
    await world.pay({ skipNodes: '3' });
    world.writeManifest({ data_market: OWNERS[0] });
    await expectRefusal(world, {}, new RegExp(`this database is of market ${MARKET}`));
  });
});

test('a ledger or an index of another chain is refused', async () => {
  const world = await createWorld();
  await world.pay({ skipNodes: '3' });
  await world.rpc('anvil_setChainId', 5);
  await expectRefusal(world, {}, /serves chain 5, but this database's ledger is of chain 31337/);
  const contracts = {
    contracts: {},
    mainContract: MARKET,
    details: {},
    firstBlock: 1,
    startsFromViews: false,
  };
  await world.database.write(({ manager }) =>
    manager.insert(Deployment, { chainId: 7869, fromBlock: 1, isSimulated: false, ...contracts }),
  );
  await expectRefusal(world, {}, /index is of chain 7869/);
});

describe('the key', () => {
  test('is in no output, file or table, and a malformed one is not echoed', async () => {
    const world = await createWorld();
    const key = world.payer.privateKey.slice(2);
    const env = { ...world.env, LOG_LEVEL: 'debug', LOOMDEX_STACK_TRACE: '1' };
    const results = [];
    for (const given of [`${key}0`, key]) {
      results.push(
        await runCli([...world.argumentsFor('1-30'), '--yes'], {
          env: { ...env, DISBURSER_PRIVATE_KEY: given },
        }),
      );
    }
    expect(results).toMatchObject([
      { code: 1, stderr: expect.stringContaining('is not a private key') },
      { code: 0 },
    ]);
    writeFileSync(world.rewardsFile, `0x${key}`);
    const slips = [
      await world.send(),
      await world.send({ keystore: key }),
      await world.send({ sender: `0x${key}` }),
    ];
    expect(slips.filter(({ error }) => error)).toHaveLength(3);
    const stored = (await world.entries()).map((entry) => ({ ...entry, amount: '' }));
    expect(JSON.stringify([results, slips, stored, world.logText()])).not.toContain(key.slice(0, 8));
  });

  test('may come from a keystore, and must be that of --sender', async () => {
    const world = await createWorld();
    const keystore = join(world.folder, 'key.json');
    const account = { ...world.anvil.accounts[1], address: getAddress(world.anvil.accounts[1].address) };
    writeFileSync(
      keystore,
      `\ufeff${encryptKeystoreJsonSync(account, 'open sesame', { scrypt: { N: 16 } })}`,
    );
    delete world.env.DISBURSER_PRIVATE_KEY;
    await expectRefusal(world, {}, /^No key is set/);
    await expectRefusal(world, { keystore }, /set DISBURSER_KEYSTORE_PASSWORD/);
    world.env.DISBURSER_KEYSTORE_PASSWORD = 'wrong';
    await expectRefusal(world, { keystore }, /^Cannot decrypt/);
    world.env.DISBURSER_KEYSTORE_PASSWORD = 'open sesame';
    await expectRefusal(world, { keystore, sender: world.payer.address }, /not of --sender/);
    await world.pay({ keystore, sender: account.address });
    await world.expectPaidOnce();
  });
});

test('the log has the old format with the days added, and `payouts list` shows the ledger', async () => {
  const world = await createWorld();
  await world.pay();
  const [{ transactionHash, timestamp }] = await world.entries();
  expect(world.logText().split('\n')[0]).toBe(
    `{"id": 1, "owner": "${OWNERS[0]}", "amount_wei": "1234560000000000000000", "tx_hash": "${transactionHash}", ` +
      `"block_number": 1, "status": 1, "chain_id": 31337, "timestamp": ${timestamp}, "day_start": 1, "day_end": 30}`,
  );
  expect((await world.run('list', {})).output).toMatch(
    /1-30 +3 +0x\w+ +300 +CONFIRMED +3 [^]*Confirmed: 1534.66 tokens/,
  );
  const [first] = JSON.parse((await world.run('list', { json: true, days: '30' })).output);
  expect(first).toMatchObject({ nodeId: 1, amount: '1234560000000000000000', attempts: [transactionHash] });
  expect((await world.run('list', { json: true, days: '31-60' })).output).toBe('[]');
});
