import { createHash } from 'node:crypto';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { importRoster } from '../../src/reports/roster/import.js';
import { rewardsManifestSchema } from '../../src/rules/rewards-manifest.js';
import { scratchFolder } from '../support/cli.js';
import { runCommand } from '../support/in-process.js';
import type { TestDatabase } from '../support/database.js';
import { indexChain } from '../support/indexing.js';
import { filesIn, indexedStory, OWNER, OWNER_2, storyChain, TREASURY } from './story.js';

let database: TestDatabase;
beforeAll(async () => {
  database = await indexedStory();
});
afterAll(() => database.drop());

async function rewards(flags: string, from = database) {
  const out = scratchFolder();
  const result = await runCommand(['rewards', '--out', out, ...flags.split(' ')], { env: from.env });
  const files = filesIn(out);
  return { ...result, files, json: (name: string) => JSON.parse(files[name]!) };
}

test('the default policy writes the three files and a manifest that accounts for every wei', async () => {
  const { files, json, stdout, stderr } = await rewards('--day-start 1 --day-end 4');
  expect(files['validator_rewards.csv']).toBe(
    `id,owner,daysActive,totalRewards\n1,${OWNER},3,91666.67\n2,${OWNER_2},2,41666.67\n3,${OWNER},1,16666.67\n`,
  );
  expect(json('validator_rewards.json')[0]).toEqual({
    id: 1,
    owner: OWNER,
    daysActive: 3,
    totalRewards: 91666.67,
  });
  expect(json('daily_rewards.json')).toEqual([
    { day: 1, activeNodes: [1, 2], activeCount: 2, rewardPerNode: 25000 },
    { day: 2, activeNodes: [1, 2, 3], activeCount: 3, rewardPerNode: 16666.67 },
    { day: 4, activeNodes: [1], activeCount: 1, rewardPerNode: 50000 },
  ]);
  expect(rewardsManifestSchema.parse(json('rewards_manifest.json'))).toMatchObject({
    day_start: 1,
    day_end: 4,
    simulated: true,
    last_block_number: 11,
    last_block_hash: storyChain().hashOf(11),
    finalized: false,
    pool_wei: '200000000000000000000000',
    undistributed_wei: '50000000000000000000002',
    submissions_without_node: 1,
    nodes: ['91666666666666666666666', '41666666666666666666666', '16666666666666666666666'].map(
      (amount_wei) => ({ amount_wei }),
    ),
    validator_rewards_sha256: createHash('sha256').update(files['validator_rewards.json']!).digest('hex'),
  });
  expect(stdout).toMatch(new RegExp(`2 +${OWNER_2} +2 +41666.67\n[^]*To pay +150000.01`));
  expect(stderr).toMatch(/not yet final[^]*submissions with no node \(1\)/);
});

test('every part of a policy is a flag, and a final window with no strangers gets neither warning', async () => {
  const { json, stderr } = await rewards(
    '--day-start 1 --day-end 1 --daily-pool 1.3 --split proportional --submitted-weight 2 --completed-weight 5 ' +
      '--min-submitted 1 --daily-cap 1 --excluded-nodes 4,3',
  );
  expect(json('daily_rewards.json')).toMatchObject([{ rewardPerNode: 0.6, rewardByNode: { 1: 1, 2: 0.2 } }]);
  expect(json('rewards_manifest.json')).toMatchObject({
    finalized: true,
    undistributed_wei: '100000000000000000',
    policy: {
      daily_pool_wei: '1300000000000000000',
      split: 'PROPORTIONAL',
      submitted_weight: 2,
      completed_weight: 5,
      min_submitted: 1,
      daily_cap_wei: '1000000000000000000',
      excluded_nodes: [3, 4],
    },
  });
  expect(stderr).not.toMatch(/final|no node/);
});

test.each([
  ['--day-start 1 --day-end 2 --daily-pool -1', /--daily-pool .* not negative/],
  ['--day-start 1 --day-end 2 --split proportional --submitted-weight 0', /weights are all zero/],
  ['--day-start 2 --day-end 1', /runs backward/],
  ['--day-start 1 --day-end 2 --excluded-nodes 12', /no node 12 to exclude/],
])('%s is refused, and nothing is written', async (flags, message) => {
  expect(await rewards(flags)).toMatchObject({ code: 1, stderr: expect.stringMatching(message), files: {} });
});

test("a payout address takes the owner's place, and a commission is stated from its day on", async () => {
  const own = await indexedStory({ toBlock: 4 });
  onTestFinished(() => own.drop());
  await importRoster(own, Buffer.from(`node_id,name,payout_address,commission_bps\n2,Two,${TREASURY},1000`));
  await indexChain(own, storyChain());

  const { json, stdout } = await rewards('--day-start 1 --day-end 2 --daily-pool 600', own);
  expect(json('validator_rewards.json')[1]).toEqual({
    id: 2,
    owner: TREASURY,
    daysActive: 2,
    totalRewards: 500,
  });
  expect(json('rewards_manifest.json').nodes[1]).toMatchObject({
    owner: OWNER_2,
    payout_address: TREASURY,
    commission_wei: '20000000000000000000',
  });
  expect(stdout).toMatch(
    new RegExp(`Two +${TREASURY} .* 20.00 +roster payout address, in place of the owner ${OWNER_2}`),
  );
});
