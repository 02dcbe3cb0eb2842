// `loomdex/testing`: runs a network's handlers on scripted logs, through the real indexer, database and API.
export { address } from './scripted-chain.js';
export { testNetwork } from './test-network.js';
export type { ScriptedLog, TestNetwork, TestOptions, Transaction } from './types.js';
