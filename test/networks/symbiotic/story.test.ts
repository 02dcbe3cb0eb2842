import { describe, expect, it } from 'vitest';
import { ADDRESSES } from '../../../src/networks/symbiotic/demo/contracts.js';
import { SymbioticStory } from '../../../src/networks/symbiotic/demo/story.js';
import type { Json } from '../../support/api.js';
import { indexChain } from '../../support/indexing.js';
import { openIndex } from './relay.js';

const contracts = { driver: ADDRESSES.driver };

describe('a simulated relay', () => {
  it('takes back a verdict and its alert with the block that caused them', async () => {
    const story = new SymbioticStory({ days: 1, nodes: 4, blockSeconds: 600 });
    const [followed, fresh] = [await openIndex(), await openIndex()];
    story.mineEpochs(2);
    await indexChain(followed.database, story.chain, { contracts });
    const kinds = async () => (await followed.alerts()).map((alert) => alert.split(' ')[0]);
    expect(await kinds()).toEqual(['EPOCH_MISSING', 'VALIDATOR_SET_DIFFERS']);

    story.chain.rewind(story.chain.tip - 1);
    story.chain.skip(2);
    await indexChain(followed.database, story.chain, { contracts });
    expect(await kinds()).toEqual(['EPOCH_MISSING']);
    expect((await followed.sets()).at(-1).validatorSet).toMatchObject({
      status: 'PENDING',
      verdict: 'UNCOMMITTED',
    });

    story.mineEpochs(2);
    for (const { database } of [followed, fresh]) await indexChain(database, story.chain, { contracts });
    expect(await kinds()).toEqual(['EPOCH_MISSING', 'EPOCH_MISSING']);
    expect(await followed.sets()).toEqual(await fresh.sets());
  });

  it('gives the same sets from a start that is not final yet, and credits commits to their senders', async () => {
    const { chain } = new SymbioticStory({ days: 3, epochsPerDay: 4, nodes: 4, blockSeconds: 1800 });
    const [whole, late] = [await openIndex(), await openIndex()];
    await indexChain(whole.database, chain, { contracts });
    await indexChain(late.database, chain, { contracts, since: { days: 1 } });
    expect(await late.sets()).toEqual((await whole.sets()).slice(7));

    const { submissions } = await late.api.query('{ submissions { node { id } signer { id } } }');
    expect(submissions.map(({ node, signer }: Json) => node.id === signer.id)).toEqual(Array(5).fill(true));
  });
});
