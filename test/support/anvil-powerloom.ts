import { readFileSync } from 'node:fs';
import { Interface, parseEther, toQuantity } from 'ethers';
import { vi } from 'vitest';
import type { Addresses, Role } from '../../src/networks/powerloom/demo/deployment.js';
import type { Anvil } from './anvil.js';
import { compile } from './solidity.js';

type Uint = number | bigint;
type Receipt = { status: string; blockNumber: string; contractAddress: string };
type Deployed = { address: string; abi: Interface };

/** Not one of anvil's accounts, so that their nonces and balances are the test's own. */
const OPERATOR = `0x${'0a'.repeat(20)}`;
const GAS = toQuantity(5_000_000);

/** Sends transactions from any address, with no key. */
function impersonator({ rpc }: Anvil) {
  let queued: string[] | undefined;

  async function receiptOf(hash: string) {
    const receipt = await vi.waitUntil(() => rpc<Receipt | null>('eth_getTransactionReceipt', hash), {
      timeout: 60_000,
      interval: 5,
    });
    if (receipt.status !== '0x1') throw new Error(`Transaction ${hash} reverted`);
    return receipt;
  }

  async function post(from: string, to: string | undefined, data: string) {
    await rpc('anvil_impersonateAccount', from);
    if ((await rpc('eth_getBalance', from, 'latest')) === '0x0') {
      await rpc('anvil_setBalance', from, toQuantity(parseEther('100')));
    }
    return rpc('eth_sendTransaction', { from, to, data, gas: GAS });
  }

  return {
    create: async (code: string) => (await receiptOf(await post(OPERATOR, undefined, code))).contractAddress,

    /** Resolves to the transaction's hash once it is mined or, within `inOneBlock`, queued. */
    async send({ address, abi }: Deployed, method: string, args: unknown[], from = OPERATOR) {
      const hash = await post(from, address, abi.encodeFunctionData(method, args));
      if (queued) queued.push(hash);
      else await receiptOf(hash);
      return hash;
    },

    async inOneBlock(steps: () => Promise<unknown>) {
      const hashes: string[] = (queued = []);
      await rpc('evm_setAutomine', false);
      try {
        await steps();
        await rpc('evm_mine');
      } finally {
        queued = undefined;
        await rpc('evm_setAutomine', true);
      }
      await Promise.all(hashes.map(receiptOf));
      return Number(await rpc('eth_blockNumber'));
    },
  };
}

/**
 * Deploys test/contracts/Powerloom.sol, with a cooldown of 7 days and a node price of 100,000 tokens.
 * Each method mines one transaction and resolves to its hash.
 */
export async function deployPowerloom(anvil: Anvil) {
  const artifacts = compile(readFileSync(new URL('../contracts/Powerloom.sol', import.meta.url), 'utf8'));
  const { create, send, inOneBlock } = impersonator(anvil);

  async function deploy(name: string, ...args: unknown[]): Promise<Deployed> {
    const artifact = artifacts[name]!;
    const abi = new Interface(artifact.abi);
    return { abi, address: await create(artifact.bytecode + abi.encodeDeploy(args).slice(2)) };
  }

  const validatorState = await deploy('ValidatorState');
  const assigner = await deploy('ValidatorPriorityAssigner');
  const protocolState = await deploy('ProtocolState', assigner.address, validatorState.address);
  const dataMarket = await deploy('DataMarket');
  const otherMarket = await deploy('DataMarket');
  const contracts = { validatorState, assigner, protocolState, dataMarket };

  const activityOf = ({ address: market }: Deployed) => ({
    startDay: (day: Uint) => send(protocolState, 'startDay', [market, day]),
    release: (epoch: Uint) => send(protocolState, 'release', [market, epoch]),
    assign: (epoch: Uint, validatorCount: Uint, seed: Uint = epoch) =>
      send(assigner, 'assign', [market, epoch, seed, validatorCount]),
    submit: (epoch: Uint, sender: string, cid = `bafy-${epoch}`) =>
      send(protocolState, 'submit', [market, epoch, cid], sender),
    complete: (epoch: Uint, sender: string) => send(protocolState, 'complete', [market, epoch], sender),
  });

  return {
    addresses: {
      protocolState: protocolState.address,
      dataMarket: dataMarket.address,
      assigner: assigner.address,
      validatorState: validatorState.address,
    } satisfies Addresses,
    ...activityOf(dataMarket),
    otherMarket: { address: otherMarket.address, ...activityOf(otherMarket) },

    mint: (node: Uint, owner: string) => send(validatorState, 'mint', [node, owner]),
    setValidator: (node: Uint, validator: string) => send(validatorState, 'setValidator', [node, validator]),
    addSigner: (node: Uint, signer: string) => send(validatorState, 'addSigner', [node, signer]),
    removeSigner: (node: Uint, signer: string) => send(validatorState, 'removeSigner', [node, signer]),
    /** With no event: only `signerToNodeId` tells. */
    placeSigner: (node: Uint, signer: string) => send(validatorState, 'placeSigner', [node, signer]),
    burn: (node: Uint) => send(validatorState, 'burn', [node]),
    claim: (node: Uint) => send(validatorState, 'claim', [node]),
    setCooldown: (seconds: Uint) => send(validatorState, 'setCooldown', [seconds]),
    setPrice: (wei: Uint) => send(validatorState, 'setPrice', [wei]),
    claimRewards: (user: string, wei: Uint) => send(protocolState, 'claimRewards', [user, wei]),
    emitRaw: (role: Role, topics: string[], data: string) => send(contracts[role], 'emitRaw', [topics, data]),

    /** Mines what `steps` sends as one block, in the order sent, and resolves to the block's number. */
    inOneBlock,
  };
}
