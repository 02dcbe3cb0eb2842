import { expect, it } from 'vitest';
import { SimulatedChain } from '../../src/networks/powerloom/demo/chain.js';

const ALICE = `0x${'a1'.repeat(20)}`;

it('gives each action its block, time and log index', () => {
  const chain = new SimulatedChain({ genesisTime: 1000 });
  chain.skip(3_000_000, { seconds: 50 });
  chain.mine(
    [
      { kind: 'release', epoch: 7 },
      { kind: 'placeSigner', node: 1, signer: ALICE },
      { kind: 'complete', epoch: 7, sender: ALICE },
    ],
    { seconds: 12 },
  );
  chain.skip(5);
  chain.mine([{ kind: 'complete', epoch: 8, sender: ALICE }], { seconds: 0 });

  expect(chain.history()).toMatchObject([
    { kind: 'release', epoch: 7, block: 3_000_001, time: 1062, logIndex: 0 },
    { kind: 'placeSigner' },
    { kind: 'complete', epoch: 7, block: 3_000_001, time: 1062, logIndex: 1, sender: ALICE },
    { kind: 'complete', epoch: 8, block: 3_000_007, time: 1062, logIndex: 0, sender: ALICE },
  ]);
});

it('keeps the blocks up to each rewind, and gives empty ones after it new hashes', () => {
  const chain = new SimulatedChain();
  const hashes = () => Array.from({ length: 21 }, (_, block) => chain.hashOf(block));
  chain.skip(20);
  const seen = new Set(hashes());

  for (const kept of [10, 15, 5, 5]) {
    const before = hashes();
    chain.rewind(kept);
    chain.skip(20 - kept);
    expect(hashes().filter((hash) => seen.has(hash))).toEqual(before.slice(0, kept + 1));
    for (const hash of hashes()) seen.add(hash);
  }
});

it('undoes the actions, registry and time of the blocks that it drops', () => {
  const chain = new SimulatedChain({ genesisTime: 0 });
  chain.mine([{ kind: 'mint', node: 1, owner: ALICE }]);
  chain.skip(10, { seconds: 500 });
  chain.mine([{ kind: 'mint', node: 2, owner: ALICE }]);
  chain.rewind(6);
  chain.mine([{ kind: 'release', epoch: 1 }]);

  expect(chain.history()).toMatchObject([{ node: 1 }, { epoch: 1, block: 7, time: 2 }]);
  expect([...chain.registryAt(100).nodes.keys()]).toEqual([1]);
  expect(() => chain.rewind(8)).toThrow('the chain has blocks 0 to 7');
});
