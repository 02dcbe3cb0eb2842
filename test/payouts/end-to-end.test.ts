import { expect, onTestFinished, test } from 'vitest';
import { deployPowerloom } from '../support/anvil.js';
import { serveApi } from '../support/api.js';
import { runCli } from '../support/cli.js';
import { indexChain } from '../support/indexing.js';
import { createWorld, OWNERS } from './world.js';

const QUERY = `{
  payouts { status amount fromDay toDay node { id } }
  rewards(fromDay: 1, toDay: 1) { nodes { outstanding } }
}`;

test('the files of `rewards` are paid, the API shows it, and a rollback of the index keeps the ledger', async () => {
  const world = await createWorld();
  const powerloom = await deployPowerloom(world.anvil);
  const signer = world.anvil.accounts[5].address;
  await powerloom.mint(1, OWNERS[0]);
  await powerloom.addSigner(1, signer);
  await powerloom.startDay(1);
  await powerloom.submit(1, signer);
  await powerloom.startDay(2);
  const index = () => indexChain(world.database, world.anvil.url, { contracts: powerloom.addresses });
  await index();
  const flags = ['--day-start', '1', '--day-end', '1', '--daily-pool', '12.34', '--out', world.folder];
  expect(await runCli(['rewards', ...flags], { env: world.env })).toMatchObject({ code: 0 });
  const api = await serveApi(world.database, { dailyPool: 1234n * 10n ** 16n });
  onTestFinished(api.close);
  const amount = '12340000000000000000';
  expect(await api.query(QUERY)).toEqual({ payouts: [], rewards: { nodes: [{ outstanding: amount }] } });

  const output = await world.pay({ days: undefined });
  expect(output).toContain('1-1 (from the manifest)');
  expect(output).not.toContain('lacks the block');
  const paid = {
    payouts: [{ status: 'CONFIRMED', amount, fromDay: 1, toDay: 1, node: { id: '1' } }],
    rewards: { nodes: [{ outstanding: '0' }] },
  };
  expect(await api.query(QUERY)).toEqual(paid);

  await index();
  await world.reorganise(1);
  await index();
  expect(await world.states()).toEqual(['1 CONFIRMED']);
  await world.pay({ days: undefined });
  expect(await world.balances()).toEqual([BigInt(amount), 0n, 0n]);
  expect(await api.query(QUERY)).toEqual(paid);
});

test('a database that holds payouts indexes no other chain or market', async () => {
  const world = await createWorld();
  const { addresses, otherMarket } = await deployPowerloom(world.anvil);
  world.writeManifest({ data_market: addresses.dataMarket });
  await world.pay();
  const index = (dataMarket: string) =>
    indexChain(world.database, world.anvil.url, { contracts: { ...addresses, dataMarket } });
  await expect(index(otherMarket.address)).rejects.toThrow(
    `holds payouts of the contract ${addresses.dataMarket}`,
  );
  await world.rpc('anvil_setChainId', 5);
  await expect(index(addresses.dataMarket)).rejects.toThrow(
    'payouts of chain 31337, but you asked for chain 5',
  );
  await world.rpc('anvil_setChainId', 31337);
  await index(addresses.dataMarket);
  expect(await world.pay()).toContain('Nothing is left to pay');
});
