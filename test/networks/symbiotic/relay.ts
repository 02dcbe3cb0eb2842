// The two recorded chains, an index of them, and the means to change what their contracts answer.
import { Interface } from 'ethers';
import { onTestFinished } from 'vitest';
import { Driver } from '../../../abi/symbiotic/driver.js';
import { Settlement } from '../../../abi/symbiotic/settlement.js';
import { type Header, headerHash } from '../../../mappings/symbiotic/rules/header.js';
import { type Contract, viewSignature } from '../../../src/sdk/contract.js';
import { type Json, serveApi } from '../../support/api.js';
import { createDatabase } from '../../support/database.js';
import { indexChain } from '../../support/indexing.js';
import { recordingOf, serveRecording } from '../../support/recording.js';
import { entriesOf, membersOf, type TrueEpoch, truth } from './truth.js';

type Recording = ReturnType<typeof recordingOf>;

const SETS = `{ epochs(first: 1000) { number validatorSet {
  captureTimestamp totalVotingPower quorumThreshold root headerHash status verdict
  members { node { id } votingPower isActive isAggregator isCommitter
            keys { tag payload } vaults { chainId address votingPower } }
  settlements { chainId address isCommitted headerHash }
  simple: extraData(mode: SIMPLE) { key value } zk: extraData(mode: ZK) { key value } } } }`;

const ALERTS = `{ alerts(where: { kind_in: [VALIDATOR_SET_DIFFERS, SETTLEMENTS_DISAGREE, EPOCH_MISSING, UNKNOWN_SIGNER] }) { kind message } }`;

/** An epoch of the truth file, as `SETS` should give it. */
export const answerFor = (epoch: TrueEpoch) => ({
  number: String(epoch.epoch),
  validatorSet: {
    captureTimestamp: String(epoch.start),
    totalVotingPower: epoch.total,
    quorumThreshold: epoch.quorum,
    root: epoch.root,
    headerHash: epoch.headerHash,
    status: epoch.status.toUpperCase(),
    verdict: epoch.matchesCommitted ? 'MATCHES' : 'UNCOMMITTED',
    members: membersOf(epoch).map(({ operator, power, active, isAggregator, isCommitter, keys, vaults }) => ({
      node: { id: operator },
      votingPower: power,
      isActive: active,
      isAggregator,
      isCommitter,
      keys,
      vaults: vaults.map(({ chainId, vault, power }) => ({
        chainId: String(chainId),
        address: vault,
        votingPower: power,
      })),
    })),
    settlements: epoch.settlements.map(({ chainId, address, committed, hash }) => ({
      chainId: String(chainId),
      address,
      isCommitted: committed,
      headerHash: hash,
    })),
    simple: entriesOf(epoch.simpleExtraData),
    zk: entriesOf(epoch.zkExtraData),
  },
});

export async function openIndex() {
  const database = await createDatabase(undefined, 'symbiotic');
  const api = await serveApi(database);
  onTestFinished(async () => {
    await api.close();
    await database.drop();
  });
  return {
    database,
    api,
    sets: async (): Promise<Json[]> => (await api.query(SETS)).epochs,
    alerts: async (): Promise<string[]> =>
      (await api.query(ALERTS)).alerts.map(({ kind, message }: Json) => `${kind} ${message}`),
  };
}

/** Neither endpoint keeps old state. */
export async function openRelay(edit?: (a: Recording, b: Recording) => void) {
  const recordings = [recordingOf('relay-a'), recordingOf('relay-b')] as const;
  edit?.(...recordings);
  const [a, b] = [
    await serveRecording(recordings[0], { pruned: true }),
    await serveRecording(recordings[1], { pruned: true }),
  ];
  const index = await openIndex();
  const options = { contracts: { driver: truth.driver.address }, otherUrls: [b.url] };
  return { ...index, a, b, options, index: () => indexChain(index.database, a.url, options) };
}

const abiOf = (contract: Contract, view: string) => new Interface([viewSignature(contract, view)]);

/** Changes the last recorded answer to a call. The new one may be in the form of another ABI. */
function editAnswer(
  { calls }: Recording,
  [contract, address, view, ...inputs]: [Contract, string, string, ...unknown[]],
  change: (answer: Json) => unknown,
  form = contract,
) {
  const abi = abiOf(contract, view);
  const last = calls[`${address}:${abi.encodeFunctionData(view, inputs)}`]!.at(-1)!;
  last[1] = abiOf(form, view).encodeFunctionResult(view, [
    change(abi.decodeFunctionResult(view, last[1]!)[0]),
  ]);
}

/** Makes it seem that a chain's settlement was given another header. */
export function editHeader(recording: Recording, epoch: number, changes: Partial<Header>) {
  const { address } = truth.settlements.find(({ chainId }) => chainId === recording.chainId)!;
  let header: Header;
  editAnswer(
    recording,
    [Settlement, address, 'getValSetHeaderAt', epoch],
    (old) => (header = { ...old.toObject(), ...changes }),
  );
  editAnswer(recording, [Settlement, address, 'getValSetHeaderHashAt', epoch], () => headerHash(header));
}

export function editConfig(
  recording: Recording,
  epoch: number,
  change: (config: Json) => object,
  form: Contract = Driver,
) {
  const call = [Driver, truth.driver.address, 'getConfigAt', truth.epochs[epoch]!.start] as const;
  editAnswer(recording, [...call], (old) => ({ ...old.toObject(), ...change(old) }), form);
}
