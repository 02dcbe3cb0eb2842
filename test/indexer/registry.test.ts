import { describe, expect, it } from 'vitest';
import { NodeDay } from '../../src/model/node-day.js';
import { Node } from '../../src/model/node.js';
import { Payout } from '../../src/model/payout.js';
import { SignerDay } from '../../src/model/signer-day.js';
import { Signer } from '../../src/model/signer.js';
import { Submission } from '../../src/model/submission.js';
import { type Action, COOLDOWN, NODE_PRICE } from '../../src/networks/powerloom/demo/actions.js';
import { TOKEN } from '../../src/networks/powerloom/demo/deployment.js';
import { indexChain } from '../support/indexing.js';
import { indexed, rows } from '../support/tables.js';
import { KEY_1, OWNER, STRANGER, submit, twoNodes } from './cast.js';
import { rawLog } from './raw-log.js';
import { serve } from './running.js';

const nodesOf = async (database) => (await rows(database, Submission)).map(({ nodeId }) => nodeId);
const cooldown = (value: bigint): Action => ({ kind: 'configure', name: COOLDOWN, value });
const burn = (node: number): Action => ({ kind: 'burn', node, owner: OWNER });

describe('attribution', () => {
  it('credits the node that a key belonged to at that log, also within one block', async () => {
    const chain = twoNodes();
    chain.mine([
      submit(1),
      { kind: 'removeSigner', node: 1, signer: KEY_1 },
      { kind: 'addSigner', node: 2, signer: KEY_1 },
      submit(2),
    ]);
    chain.mine([{ kind: 'removeSigner', node: 2, signer: KEY_1 }]);
    chain.mine([submit(3)]);
    const database = await indexed(chain);
    expect(await nodesOf(database)).toEqual([1, 2, null]);
    expect((await rows(database, Signer))[0]).toMatchObject({
      id: KEY_1,
      nodeId: 2,
      isAuthorized: false,
      submitted: 3,
    });
    expect(await rows(database, NodeDay)).toMatchObject([
      { id: '1-1', submitted: 1 },
      { id: '2-1', submitted: 1 },
    ]);
    expect(await rows(database, SignerDay)).toMatchObject([{ submitted: 3 }]);
  });

  it('follows a key that joins its new node before it leaves the old one', async () => {
    const chain = twoNodes();
    chain.mine([
      { kind: 'addSigner', node: 2, signer: KEY_1 },
      { kind: 'removeSigner', node: 1, signer: KEY_1 },
    ]);
    chain.mine([submit(1)]);
    expect(await nodesOf(await indexed(chain))).toEqual([2]);
  });

  it('finds the block at which a sender was placed with no event, in far fewer calls than submissions', async () => {
    const chain = twoNodes();
    for (let epoch = 1; epoch <= 300; epoch++) {
      if (epoch === 101) chain.mine([{ kind: 'placeSigner', node: 2, signer: STRANGER }]);
      chain.mine([submit(epoch, STRANGER)]);
    }
    const endpoint = await serve(chain, {});
    expect(await nodesOf(await indexed(endpoint.url))).toEqual([
      ...Array(100).fill(null),
      ...Array(200).fill(2),
    ]);
    expect(endpoint.stats.calls.eth_call).toBeLessThan(80);
  });

  it('asks at the head where old state is pruned', async () => {
    const chain = twoNodes({ cooldown: 77n });
    chain.mine([{ kind: 'placeSigner', node: 2, signer: STRANGER }]);
    chain.mine([submit(1, STRANGER), burn(1)]);
    const burnedAt = chain.time;
    chain.skip(500);
    const database = await indexed((await serve(chain, { stateDepth: 128 })).url);
    expect(await nodesOf(database)).toEqual([2]);
    expect((await rows(database, Node))[0]).toMatchObject({
      stake: 100_000n * TOKEN,
      unbondingEndsAt: BigInt(burnedAt + 77),
    });
  });

  it('makes a node for an id that no mint announced, so that its work still counts', async () => {
    const chain = twoNodes();
    chain.mine([{ kind: 'addSigner', node: 9, signer: STRANGER }, submit(1, STRANGER)]);
    expect((await rows(await indexed(chain), Node)).at(-1)).toMatchObject({ id: 9, submitted: 1 });
  });
});

describe('unbonding', () => {
  it("follows a node's life, and leaves a claimed node alone", async () => {
    const chain = twoNodes({ cooldown: 100n });
    const database = await indexed(chain);
    const after = async (seconds: number, ...actions: Action[]) => {
      chain.mine(actions, { seconds });
      await indexChain(database, chain);
      return (await rows(database, Node))[0];
    };
    expect(await after(1)).toMatchObject({ status: 'MINTED', unbondingEndsAt: null });
    expect(await after(1, { kind: 'setValidator', node: 1, validator: STRANGER })).toMatchObject({
      status: 'ACTIVE',
      validatorAddress: STRANGER,
    });
    const t = BigInt(chain.time + 1);
    expect(await after(1, burn(1))).toMatchObject({
      status: 'UNBONDING',
      unbondingEndsAt: t + 100n,
      claimableAt: t + 100n,
    });
    expect(await after(99, cooldown(200n))).toMatchObject({ status: 'UNBONDING', unbondingEndsAt: t + 200n });
    expect(await after(101)).toMatchObject({ status: 'UNBONDED' });
    expect(await after(1, cooldown(300n))).toMatchObject({
      status: 'UNBONDED',
      unbondingEndsAt: t + 200n,
      claimableAt: t + 300n,
    });
    const claim: Action = { kind: 'claim', node: 1, owner: OWNER, amount: 5n };
    expect(await after(100, claim, cooldown(1n))).toMatchObject({
      status: 'WITHDRAWN',
      unbondingEndsAt: t + 200n,
      claimableAt: null,
    });
    expect(await rows(database, Payout)).toMatchObject([
      { kind: 'STAKE_RETURN', nodeId: 1, recipient: OWNER, amount: 5n },
    ]);
  });

  it('starts from what the contract reported, and does not believe a name that the view contradicts', async () => {
    const chain = twoNodes({ cooldown: 100n });
    chain.mine([rawLog('ConfigurationUpdated', ['SnapshotterClaimCooldown', 5n])]);
    chain.mine([cooldown(300n)]);
    expect(await rows(await indexed(chain), 'UnbondingPeriod')).toMatchObject([
      { effectiveFrom: 0, seconds: 100n },
      { effectiveFrom: chain.time, seconds: 300n },
    ]);
  });

  it("takes a node's stake from its own price", async () => {
    const chain = twoNodes({ nodePrice: 7n });
    chain.mine([
      { kind: 'configure', name: NODE_PRICE, value: 9n },
      { kind: 'mint', node: 3, owner: OWNER },
    ]);
    expect((await rows(await indexed(chain), Node)).map(({ stake }) => stake)).toEqual([7n, 7n, 9n]);
  });
});
