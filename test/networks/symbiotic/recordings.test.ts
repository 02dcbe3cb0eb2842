import { ZeroHash } from 'ethers';
import { describe, expect, it } from 'vitest';
import { DriverRc0 } from '../../../abi/symbiotic/driver.js';
import { encodingNamed } from '../../../mappings/symbiotic/rules/encodings.js';
import { deriveSet } from '../../../mappings/symbiotic/rules/set.js';
import type { Json } from '../../support/api.js';
import { eventually, runCli } from '../../support/cli.js';
import { runCommand } from '../../support/in-process.js';
import { followChain, indexChain } from '../../support/indexing.js';
import { answerFor, editConfig, editHeader, openRelay } from './relay.js';
import { captureOf, truth } from './truth.js';

const TRUE_SETS = truth.epochs.map(answerFor);
const MISSING = [15, 16].map(
  (epoch) =>
    `EPOCH_MISSING Epoch ${epoch} was never committed to ${truth.settlements[1]!.address} on chain 31338.`,
);
const commitBlock = (epoch: number, chain: 0 | 1) => truth.epochs[epoch]!.settlements[chain]!.block!;

describe('the recordings of two chains', () => {
  it('give all 22 epochs, with no archive node', async () => {
    const { index, sets, alerts, api } = await openRelay();
    await index();
    expect(TRUE_SETS).toHaveLength(22);
    expect(await sets()).toEqual(TRUE_SETS);
    expect(await alerts()).toEqual(MISSING);

    const { epochs, nodes, submissions } = await api.query(`{
      epochs { blockNumber }
      nodes { id status signers { key isAuthorized } }
      submissions { epochNumber kind transactionHash headerHash } }`);
    expect(epochs).toEqual(truth.epochs.map(({ firstBlock }) => ({ blockNumber: firstBlock[31337] })));
    expect(submissions).toEqual(
      truth.epochs.slice(0, 21).map(({ epoch, settlements: [own] }) => ({
        epochNumber: String(epoch),
        kind: epoch === 0 ? 'GENESIS' : 'COMMIT',
        transactionHash: own!.transaction,
        headerHash: own!.hash,
      })),
    );
    const last = truth.epochs.at(-1)!.validators;
    expect(nodes.map(({ id, status }: Json) => [id, status])).toEqual(
      truth.operators.map((id) => [id, last.some(({ operator }) => operator === id) ? 'ACTIVE' : 'INACTIVE']),
    );
    const keysOf = (validators: typeof last) =>
      new Set(validators.flatMap(({ keys }) => keys.map(({ payload }) => payload)));
    const signers: Json[] = nodes.flatMap((node: Json) => node.signers).filter(({ key }: Json) => key);
    expect(new Set(signers.map(({ key }) => key))).toEqual(
      keysOf(truth.epochs.flatMap(({ validators }) => validators)),
    );
    expect(new Set(signers.filter(({ isAuthorized }) => isAuthorized).map(({ key }) => key))).toEqual(
      keysOf(last),
    );
  });

  it('raise an alert for a wrong root, and another if only one settlement has it', async () => {
    const { index, sets, alerts } = await openRelay((a, b) => {
      for (const chain of [a, b]) editHeader(chain, 3, { validatorsSszMRoot: ZeroHash });
      editHeader(b, 8, { validatorsSszMRoot: ZeroHash });
    });
    await index();
    const differing = (await sets()).filter(({ validatorSet }) => validatorSet.verdict === 'DIFFERS');
    expect(differing).toMatchObject(
      [3, 8].map((epoch) => ({
        number: String(epoch),
        validatorSet: { status: 'COMMITTED', root: truth.epochs[epoch]!.root },
      })),
    );
    expect(await alerts()).toEqual([
      expect.stringMatching(
        `^VALIDATOR_SET_DIFFERS .* epoch 3 .* is ${ZeroHash}, and ${truth.epochs[3]!.root} was derived`,
      ),
      expect.stringMatching(/^VALIDATOR_SET_DIFFERS .* epoch 8 /),
      expect.stringMatching(/^SETTLEMENTS_DISAGREE .* epoch 8: .* chain 31337 .* chain 31338 /),
      ...MISSING,
    ]);
  });

  it('follow a network from one encoding to another, and read the configuration of rc.0', async () => {
    const trimmed = truth.epochs.map((epoch) => deriveSet(captureOf(epoch), encodingNamed('trimmed')).header);
    const { index, api, alerts } = await openRelay((a, b) => {
      for (const { epoch } of truth.epochs) editConfig(a, epoch, () => ({}), DriverRc0);
      for (let epoch = 17; epoch <= 20; epoch++)
        for (const chain of [a, b]) editHeader(chain, epoch, trimmed[epoch]!);
    });
    await index();
    expect(
      (await api.query('{ validatorSets(orderBy: captureTimestamp) { root encoding } }')).validatorSets,
    ).toEqual(
      truth.epochs.map(({ epoch, root }) =>
        epoch < 17
          ? { root, encoding: 'fixed' }
          : { root: trimmed[epoch]!.validatorsSszMRoot, encoding: 'trimmed' },
      ),
    );
    expect(await alerts()).toEqual(MISSING);
  });

  it('give the true sets even if the log of a commit is lost, and fail a check', async () => {
    const { index, sets, api } = await openRelay((a) => {
      a.logs = a.logs.filter(({ blockNumber }) => Number(blockNumber) !== commitBlock(10, 0));
    });
    await index();
    expect(await sets()).toEqual(TRUE_SETS);
    expect(
      (await api.query('{ network { checks { name status failures { message } } } }')).network.checks,
    ).toEqual(
      expect.arrayContaining([
        { name: 'commits', status: 'FAILED', failures: [{ message: expect.stringContaining('epoch 10,') }] },
        { name: 'current epoch', status: 'PASSED', failures: [] },
        { name: 'settlement', status: 'PASSED', failures: [] },
      ]),
    );
  });

  it('merge a provider on the other chain, and cannot verify one that is off the chains', async () => {
    const provider = truth.epochs[0]!.config.providers[0]!.address;
    const { index, sets } = await openRelay((a, b) => {
      const also = (chainId: number) => (old: Json) => ({
        votingPowerProviders: [...old.votingPowerProviders, [chainId, provider]],
      });
      editConfig(a, 2, also(4_000_000_001));
      editConfig(a, 21, also(31338));
      b.contracts[provider] = 0;
      for (const [call, answers] of Object.entries(a.calls))
        if (call.startsWith(provider)) b.calls[call] = [[0, answers.at(-1)![1]]];
    });
    await index();
    const all = await sets();
    expect(all[2].validatorSet).toMatchObject({
      status: 'COMMITTED',
      verdict: 'UNVERIFIABLE',
      root: null,
      members: null,
      zk: null,
    });
    expect(all[21].validatorSet.members.map(({ vaults }: Json) => vaults)).toEqual(
      TRUE_SETS[21]!.validatorSet.members.map(({ vaults }) =>
        vaults.flatMap((vault) => [vault, { ...vault, chainId: '31338' }]),
      ),
    );
  });
});

describe('the other chain', () => {
  it('is waited for, and followed while the indexed chain makes no block', async () => {
    const { database, a, b, options, sets, alerts } = await openRelay();
    b.setHead(commitBlock(14, 1) - 1);
    const following = followChain(database, a.url, options);
    try {
      await eventually(async () => expect(await sets()).toHaveLength(22));
      const waiting = await sets();
      expect(waiting.slice(0, 14)).toEqual(TRUE_SETS.slice(0, 14));
      expect(waiting[14].validatorSet).toMatchObject({ status: 'PENDING', verdict: 'MATCHES' });
      expect(waiting.slice(15).map(({ validatorSet }) => validatorSet)).toEqual(Array(7).fill(null));
      expect(JSON.stringify(following.logger)).toContain('Chain 31338: its last finalized block is of');

      b.setHead();
      await eventually(async () => expect(await sets()).toEqual(TRUE_SETS));
      expect(await alerts()).toEqual(MISSING);
    } finally {
      await following.stop();
    }
  });

  it('gives the same sets and alerts across restarts, whichever chain is ahead', async () => {
    const { a, b, index, sets, alerts } = await openRelay();
    const heads = [
      [25, 3],
      [32, 20],
      [70, 20],
      [70, 50],
      [120, 84],
      [126, 89],
    ];
    for (const [ofA, ofB] of heads) {
      a.setHead(ofA);
      b.setHead(ofB);
      await index();
    }
    expect((await sets()).slice(15).map(({ validatorSet }) => validatorSet.status)).toEqual([
      'PENDING',
      'PENDING',
      'PENDING',
    ]);
    expect(await alerts()).toEqual([]);
    a.setHead();
    b.setHead();
    await index();
    expect(await sets()).toEqual(TRUE_SETS);
    expect(await alerts()).toEqual(MISSING);
  });

  it('is named if it has no URL, and nothing is lost by that', async () => {
    const { database, a, options, index, sets } = await openRelay();
    await expect(indexChain(database, a.url, { ...options, otherUrls: [a.url] })).rejects.toThrow(
      /reads chain 31338, which has no URL: add one to --other-rpc-url.* One serves chain 31337/,
    );
    await index();
    expect(await sets()).toEqual(TRUE_SETS);
  });
});

describe('the command line', () => {
  it('indexes both chains, and verifies an index that had to wait', async () => {
    const { database, a, b, sets } = await openRelay();
    const env = { ...database.env, LOOMDEX_RPC_URL: a.url };
    const index = [
      'index',
      '--once',
      '--network',
      'symbiotic',
      '--contract',
      `driver=${truth.driver.address}`,
    ];
    b.setHead(30);
    expect(await runCli([...index, '--other-rpc-url', b.url], { env })).toMatchObject({ code: 0 });
    b.setHead();
    const both = { env: { ...env, LOOMDEX_OTHER_RPC_URL: b.url } };
    expect(await runCommand(index, both)).toMatchObject({ code: 0 });
    expect(await sets()).toEqual(TRUE_SETS);
    expect(await runCommand(['verify'], both)).toMatchObject({ code: 0 });
  });

  it.each([
    [{}, /add --contract driver=ADDRESS/],
    [{ driver: truth.keyRegistry.address }, /no relay driver at 0xcf7e.* on chain 31337/],
    [{ driver: truth.driver.address, settlement: `0x${'11'.repeat(20)}` }, /check --contract settlement/],
  ])('refuses the contracts %j', async (contracts, message) => {
    const { database, a } = await openRelay();
    await expect(indexChain(database, a.url, { contracts })).rejects.toThrow(message);
  });
});
