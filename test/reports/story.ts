// Four closed days and an open one, small enough to work every figure out on paper.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { getAddress } from 'ethers';
import type { Action } from '../../src/networks/powerloom/demo/actions.js';
import { SimulatedChain } from '../../src/networks/powerloom/demo/chain.js';
import { createDatabase } from '../support/database.js';
import { indexChain, type IndexOptions } from '../support/indexing.js';

const address = (pair: string) => getAddress(`0x${pair.repeat(20)}`);

/** A and B sign for node 1, C for node 2 and then node 3, and X for none. Nodes 1 and 3 have one owner. */
export const [A, B, C, X] = [address('1a'), address('2b'), address('3c'), address('4d')];
export const [OWNER, OWNER_2, TREASURY] = [address('a5'), address('b6'), address('c7')];

export const HOSTILE_CID = '"\\\n\u2028é';

const assign = (epoch: number, validatorCount = 3): Action[] => [
  { kind: 'release', epoch },
  { kind: 'assign', epoch, validatorCount, seed: 2n ** 255n },
];
const submit = (epoch: number, sender: string, cid = `cid${epoch}`): Action => ({
  kind: 'submit',
  epoch,
  sender,
  cid,
});
const complete = (epoch: number, sender: string): Action => ({ kind: 'complete', epoch, sender });
const startDay = (day: number): Action => ({ kind: 'startDay', day });

/** A line is a block, from block 1 on, ten seconds after the one before. */
const BLOCKS: Action[][] = [
  [
    ...[OWNER, OWNER_2, OWNER, OWNER_2].map((owner, i): Action => ({ kind: 'mint', node: i + 1, owner })),
    { kind: 'addSigner', node: 1, signer: A },
    { kind: 'addSigner', node: 1, signer: B },
    { kind: 'addSigner', node: 2, signer: C },
  ],
  [...assign(1), ...assign(2), ...assign(3)],
  [submit(1, A, HOSTILE_CID), complete(1, A)],
  [submit(1, C), submit(1, A), submit(2, B)],
  // Day 2, blocks 5 to 8. Epoch 3's batch is a day late, C moves, and epoch 5 never gets a batch.
  [submit(3, C), startDay(2)],
  [
    ...assign(4, 4),
    ...assign(5, 4),
    { kind: 'removeSigner', node: 2, signer: C },
    { kind: 'addSigner', node: 3, signer: C },
  ],
  [submit(4, X), complete(4, C), complete(5, A)],
  [...assign(4, 5)],
  // Day 3, block 9, has no work. Day 4 is blocks 10 and 11.
  [startDay(3)],
  [startDay(4), ...assign(6, 4)],
  [submit(6, A), complete(6, A)],
  [startDay(5), ...assign(7, 4)],
  [submit(7, B)],
];

/** Every block up to 10 is final. */
export function storyChain() {
  const chain = new SimulatedChain({ genesisTime: 1000, finalityDepth: 3 });
  for (const actions of BLOCKS) chain.mine(actions, { seconds: 10 });
  return chain;
}

export async function indexedStory(options: IndexOptions = {}, chain = storyChain()) {
  const database = await createDatabase();
  await indexChain(database, chain, options);
  return database;
}

/** The text of everything in a folder, by name. */
export function filesIn(folder: string) {
  return Object.fromEntries(
    readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'utf8')]),
  );
}
