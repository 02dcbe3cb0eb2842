import { id, Interface, type Log } from 'ethers';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { eventSignature, viewSignature } from '../../src/sdk/contract.js';
import { DataMarket } from '../../abi/powerloom/data-market.js';
import { ProtocolState } from '../../abi/powerloom/protocol-state.js';
import { ValidatorPriorityAssigner } from '../../abi/powerloom/validator-priority-assigner.js';
import { ValidatorState } from '../../abi/powerloom/validator-state.js';
import { type Anvil, deployPowerloom, startAnvil } from '../support/anvil.js';
import { RARE_EVENTS } from './rare-events.js';

const [OWNER, KEY, HIDDEN] = ['11', '22', '33'].map((byte) => `0x${byte.repeat(20)}`) as [
  string,
  string,
  string,
];
let anvil: Anvil;
let powerloom: Awaited<ReturnType<typeof deployPowerloom>>;

beforeAll(async () => {
  anvil = await startAnvil();
  powerloom = await deployPowerloom(anvil);
});
afterAll(() => anvil.stop());

it('emits every event of a usual run from its own contract', async () => {
  await powerloom.mint(1, OWNER);
  await powerloom.setValidator(1, HIDDEN);
  await powerloom.addSigner(1, KEY);
  await powerloom.startDay(2);
  await powerloom.release(7);
  await powerloom.assign(7, 1);
  await powerloom.submit(7, KEY);
  await powerloom.complete(7, KEY);
  await powerloom.claimRewards(OWNER, 5);
  await powerloom.removeSigner(1, KEY);
  await powerloom.setCooldown(60);
  await powerloom.burn(1);
  await powerloom.claim(1);

  for (const contract of [DataMarket, ProtocolState, ValidatorPriorityAssigner, ValidatorState]) {
    const names = Object.keys(contract.events).filter((name) => !RARE_EVENTS.includes(name));
    const abi = new Interface(names.map((name) => eventSignature(contract, name)));
    const address = powerloom.addresses[contract.name];
    const logs = await anvil.rpc<Log[]>('eth_getLogs', { fromBlock: '0x0', address });
    expect(logs.flatMap((log) => abi.parseLog(log)?.name ?? []).sort()).toEqual(names.sort());
  }
});

it('places a signer with no event', async () => {
  const hash = await powerloom.placeSigner(4, HIDDEN);
  const abi = new Interface([viewSignature(ValidatorState, 'signerToNodeId')]);
  const data = abi.encodeFunctionData('signerToNodeId', [HIDDEN]);

  expect(await anvil.rpc('eth_getTransactionReceipt', hash)).toMatchObject({ logs: [] });
  expect(Number(await anvil.rpc('eth_call', { to: powerloom.addresses.validatorState, data }))).toBe(4);
});

it('mines transactions of several senders in one block, in the order sent', async () => {
  const senders = [KEY, anvil.accounts[3]!.address, KEY, OWNER];
  const number = await powerloom.inOneBlock(async () => {
    for (const sender of senders) await powerloom.otherMarket.submit(8, sender);
    await powerloom.emitRaw('assigner', [id('Odd()')], '0x01');
  });

  const block = `0x${number.toString(16)}`;
  const { transactions } = await anvil.rpc<{ transactions: { from: string }[] }>(
    'eth_getBlockByNumber',
    block,
    true,
  );
  const logs = await anvil.rpc<Log[]>('eth_getLogs', { fromBlock: block, toBlock: block });
  expect(transactions.slice(0, 4).map(({ from }) => from)).toEqual(senders);
  expect(logs[4]).toMatchObject({ topics: [id('Odd()')], data: '0x01' });
});
