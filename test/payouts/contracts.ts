import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import {
  concat,
  dataLength,
  Interface,
  type InterfaceAbi,
  solidityPacked,
  toQuantity,
  ZeroAddress,
  zeroPadValue,
} from 'ethers';
import { compile } from '../support/solidity.js';
import { allMined } from './proxy.js';
import { OWNERS, type World } from './world.js';

const SOURCE = `
pragma solidity ^0.8.0;
contract Token {
  enum Habit { Honest, ReturnsNothing, ReturnsFalse, DoesNothing, TakesFee, HidesFee, FeeFromRecipient, LogsOnly, LogsNothing }
  event Transfer(address indexed from, address indexed to, uint256 amount);
  uint8 public constant decimals = 6;
  mapping(address => uint256) public balanceOf;
  Habit habit;
  function mint(address to, uint256 amount) external { balanceOf[to] += amount; }
  function behave(Habit next) external { habit = next; }
  function transfer(address to, uint256 amount) external returns (bool) {
    if (habit == Habit.ReturnsFalse) return false;
    if (habit == Habit.DoesNothing) assembly { stop() }
    uint256 fee = habit >= Habit.TakesFee && habit <= Habit.FeeFromRecipient ? amount / 100 : 0;
    if (habit != Habit.LogsOnly) { balanceOf[msg.sender] -= amount; balanceOf[to] += amount - fee; }
    if (habit != Habit.LogsNothing) emit Transfer(msg.sender, to, habit == Habit.TakesFee ? amount - fee : amount);
    if (habit == Habit.FeeFromRecipient) emit Transfer(to, address(this), fee);
    if (habit == Habit.ReturnsNothing) assembly { stop() }
    return true;
  }
}
contract Wallet {
  function pay(address[] calldata to, uint256[] calldata amounts) external payable {
    for (uint256 i; i < to.length; i++) { (bool ok, ) = to[i].call{value: amounts[i]}(""); ok; }
  }
}`;

const HABITS = [
  'honest',
  'returns nothing',
  'returns false',
  'does nothing',
  'takes a fee',
  'hides a fee',
  'takes a fee from the recipient',
  'only logs',
  'logs nothing',
] as const;
export type Habit = (typeof HABITS)[number];

/** The amounts of the world's reward file, at the token's six decimals. */
export const UNITS = [1234_560_000n, 100_000n, 300_000_000n];

/** It is deployed and run by an account that is not the payer's. */
export async function deploy(
  world: World,
  { abi, bytecode }: { abi: InterfaceAbi; bytecode: string },
  at?: (sent: string) => Promise<string>,
) {
  const face = new Interface(abi);
  const transact = async (request: object) => {
    const hash = await world.rpc('eth_sendTransaction', {
      from: world.anvil.accounts[8].address,
      gas: '0x989680',
      ...request,
    });
    await allMined(world.anvil.url);
    return hash;
  };
  const receipt = (await world.rpc(
    'eth_getTransactionReceipt',
    await transact({ data: bytecode }),
  )) as unknown;
  const deployed = (receipt as { contractAddress: string }).contractAddress;
  const address = (await at?.(deployed)) ?? deployed;
  const encode = (name: string, args: unknown[]) => face.encodeFunctionData(name, args);
  return {
    address,
    encode,
    send: (name: string, args: unknown[], more: object = {}) =>
      transact({ to: address, data: encode(name, args), ...more }),
    read: (name: string, args: unknown[]) =>
      world.rpc('eth_call', { to: address, data: encode(name, args) }, 'latest'),
  };
}

/** A token of six decimals that the payer holds, and that the world's commands then pay in. */
export async function useToken(world: World, habit: Habit = 'honest') {
  const token = await deploy(world, compile(SOURCE).Token);
  const behave = (next: Habit) => token.send('behave', [HABITS.indexOf(next)]);
  await token.send('mint', [world.payer.address, 10n ** 10n]);
  await behave(habit);
  world.env.PAYOUT_TOKEN = token.address;
  const balances = () =>
    Promise.all(OWNERS.map(async (owner) => BigInt(await token.read('balanceOf', [owner]))));
  return { ...token, behave, balances };
}

/** A contract wallet that is no Safe, and goes on after a transfer fails. */
export async function deployWallet(world: World) {
  const wallet = await deploy(world, compile(SOURCE).Wallet);
  return (to: string[], amounts: bigint[], more: object = {}) =>
    wallet.send('pay', [to, amounts], { value: toQuantity(amounts.reduce((a, b) => a + b)), ...more });
}

function safeArtifact(path: string, name: string) {
  const file = `@safe-global/safe-smart-account/build/artifacts/contracts/${path}${name}.sol/${name}.json`;
  return createRequire(import.meta.url)(file);
}

/** Safe's own contracts, behind their proxy, with one owner. */
export async function deploySafe(world: World) {
  const owner = world.anvil.accounts[8].address;
  const multiSend = await deploy(world, safeArtifact('libraries/', 'MultiSendCallOnly'));
  const proxy = safeArtifact('proxies/', 'SafeProxy');
  const safe = await deploy(world, safeArtifact('', 'Safe'), async (singleton) => {
    return (await deploy(world, { abi: [], bytecode: concat([proxy.bytecode, zeroPadValue(singleton, 32)]) }))
      .address;
  });
  await safe.send('setup', [[owner], 1, ZeroAddress, '0x', ZeroAddress, ZeroAddress, 0, ZeroAddress]);
  await world.rpc('anvil_setBalance', safe.address, toQuantity(10n ** 22n));
  // An owner approves a transaction by sending it.
  const signature = solidityPacked(['uint256', 'uint256', 'uint8'], [owner, 0, 1]);

  /** Does with a batch's file what the Transaction Builder does. */
  function execute(file: string, { safeTxGas = 0, library = multiSend.address } = {}) {
    const calls = JSON.parse(readFileSync(file, 'utf8')).transactions.map(
      ({ to, value, data, contractMethod, contractInputsValues }) => {
        const values = contractMethod?.inputs.map(({ name }) => contractInputsValues[name]);
        const face = contractMethod && new Interface([{ type: 'function', ...contractMethod }]);
        return { to, value, data: data ?? face?.encodeFunctionData(contractMethod.name, values) ?? '0x' };
      },
    );
    const packed = calls.map(({ to, value, data }) =>
      solidityPacked(
        ['uint8', 'address', 'uint256', 'uint256', 'bytes'],
        [0, to, value, dataLength(data), data],
      ),
    );
    const [first] = calls;
    const call =
      calls.length === 1
        ? [first.to, first.value, first.data, 0]
        : [library, 0, multiSend.encode('multiSend', [concat(packed)]), 1];
    return safe.send('execTransaction', [...call, safeTxGas, 0, 0, ZeroAddress, ZeroAddress, signature]);
  }
  return { address: safe.address, execute };
}
