import { expect, it } from 'vitest';
import { Epoch } from '../../src/model/epoch.js';
import { IndexingError } from '../../src/model/indexing-error.js';
import { Node } from '../../src/model/node.js';
import { Payout } from '../../src/model/payout.js';
import { Submission } from '../../src/model/submission.js';
import { ADDRESSES } from '../../src/networks/powerloom/demo/deployment.js';
import { indexed, rows } from '../support/tables.js';
import { KEY_1, OWNER, submit, twoNodes } from './cast.js';
import { rawLog } from './raw-log.js';

const HUGE = 2n ** 255n;

it('keeps any CID as text, and its bytes where text cannot hold them', async () => {
  const chain = twoNodes();
  const plain = [
    "'; DROP TABLE submissions; --",
    'tab\tline\nreturn\r\\N\\.\n\\.\n',
    '',
    'é😀'.repeat(17_000),
  ];
  const cids = [...plain, 'a\0b', Uint8Array.of(0x61, 0xff, 0xfe)];
  chain.mine(cids.map((cid) => ({ kind: 'submit', epoch: 1, sender: KEY_1, cid })));
  const database = await indexed(chain);
  expect(await rows(database, Submission)).toMatchObject([
    ...plain.map((batchCid) => ({ batchCid, rawData: null })),
    { batchCid: 'a\ufffdb', rawData: expect.stringContaining('610062') },
    { batchCid: 'a\ufffd\ufffd', rawData: expect.stringContaining('61fffe') },
  ]);
  expect(await rows(database, IndexingError)).toEqual([]);
});

it('keeps a seed, an epoch, an amount and a setting of 2^255 exactly', async () => {
  const chain = twoNodes({ cooldown: HUGE });
  chain.mine([
    rawLog('PrioritiesAssigned', [ADDRESSES.dataMarket, HUGE, HUGE, chain.time, 2]),
    { kind: 'claimRewards', user: OWNER, amount: HUGE },
    { kind: 'configure', name: 'nul\0', value: HUGE },
    { kind: 'burn', node: 1, owner: OWNER },
  ]);
  const database = await indexed(chain);
  expect(await rows(database, Epoch)).toMatchObject([{ id: HUGE, seed: HUGE }]);
  expect(await rows(database, Payout)).toMatchObject([
    { kind: 'SNAPSHOTTER_CLAIM', nodeId: null, amount: HUGE },
  ]);
  expect(await rows(database, 'SettingChange')).toMatchObject([{ name: 'nul\ufffd', value: HUGE }]);
  expect((await rows(database, Node))[0]).toMatchObject({
    status: 'UNBONDING',
    unbondingEndsAt: HUGE + BigInt(chain.time),
  });
});

it('records a log that cannot be decoded or does not fit, whole, and goes on', async () => {
  const chain = twoNodes();
  const released = rawLog('EpochReleased', [ADDRESSES.dataMarket, 1, 1, 1, chain.time]);
  chain.mine([
    { ...released, data: '0x01' },
    { ...released, topics: released.topics.slice(0, 1) },
    rawLog('DayStartedEvent', [HUGE, chain.time]),
    rawLog('NodeMinted', [OWNER, 2n ** 31n]),
    submit(1),
  ]);
  const database = await indexed(chain);
  expect(await rows(database, IndexingError)).toMatchObject([
    {
      event: 'EpochReleased',
      data: '0x01',
      topics: `0x${released.topics.map((topic) => topic.slice(2)).join('')}`,
    },
    { event: 'EpochReleased', data: released.data },
    { event: 'DayStartedEvent', message: expect.stringContaining('dayId') },
    { event: 'NodeMinted', message: expect.stringContaining('nodeId') },
  ]);
  expect(await rows(database, Submission)).toMatchObject([{ dayId: 1, nodeId: 1 }]);
  expect(await rows(database, Node)).toHaveLength(2);
});

it('ignores one of its events when another contract emits it', async () => {
  const chain = twoNodes();
  chain.mine([rawLog('DayStartedEvent', [2, chain.time], ADDRESSES.protocolState), submit(1)]);
  expect(await rows(await indexed(chain), Submission)).toMatchObject([{ dayId: 1 }]);
});
