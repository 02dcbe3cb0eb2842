import { Interface } from 'ethers';
import { type Contract, eventSignature, viewSignature } from '../../src/sdk/contract.js';
import type { Blockchain } from '../../src/simulator/blockchain.js';
import { answerCall } from '../../src/simulator/rpc/json-rpc.js';

export const hex = (value: number) => `0x${value.toString(16)}`;

export function ask(chain: Blockchain, method: string, ...params: unknown[]) {
  return JSON.parse(answerCall({ chain, head: chain.head, finalityDepth: null }, { id: 1, method, params }))
    .result;
}

/** Reads a simulated chain's contracts through JSON-RPC and ethers, with nothing of the simulator's own. */
export function clientOf(chain: Blockchain, contracts: Contract[], addresses: Record<string, string>) {
  const abiOf = (contract: Contract) =>
    new Interface([
      ...Object.keys(contract.events).map((name) => eventSignature(contract, name)),
      ...Object.keys(contract.views).map((name) => viewSignature(contract, name)),
    ]);
  const abis = new Map(contracts.map((contract) => [addresses[contract.name]!, abiOf(contract)]));

  return {
    view(contract: Contract, name: string, args: unknown[] = [], block = chain.head) {
      const to = addresses[contract.name]!;
      const abi = abis.get(to)!;
      const result = ask(chain, 'eth_call', { to, data: abi.encodeFunctionData(name, args) }, hex(block));
      return result && abi.decodeFunctionResult(name, result);
    },
    events() {
      const logs: {
        address: string;
        topics: string[];
        data: string;
        blockNumber: string;
        transactionHash: string;
      }[] = ask(chain, 'eth_getLogs', { fromBlock: '0x0' });
      return logs.flatMap((log) => {
        const event = abis.get(log.address)?.parseLog(log);
        return event
          ? [
              {
                name: event.name,
                args: event.args,
                block: Number(log.blockNumber),
                hash: log.transactionHash,
              },
            ]
          : [];
      });
    },
  };
}
