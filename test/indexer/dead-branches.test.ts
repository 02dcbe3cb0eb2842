// Behind one URL, a node may still be on a branch that the chain has left.
import { expect, it } from 'vitest';
import { answerRequest, type Call } from '../../src/simulator/rpc/json-rpc.js';
import { Submission } from '../../src/model/submission.js';
import { eventually } from '../support/cli.js';
import { indexChain } from '../support/indexing.js';
import { caughtUp, cursorOf, expectAsCleanRun, indexed, rows } from '../support/tables.js';
import { STRANGER, submit, twoNodes } from './cast.js';
import { follow, serve } from './running.js';

function answerOf(chain, call: Call) {
  const { result, error } = JSON.parse(answerRequest({ chain, head: chain.head, finalityDepth: 5 }, call));
  return error ? { status: 200, ...error } : { result };
}

/** Two chains that share block 1. */
function fork() {
  const [dead, chain] = [twoNodes({ finalityDepth: 5 }), twoNodes({ finalityDepth: 5 })];
  chain.rewind(1);
  return { dead, chain };
}

it.each([
  ['by hash', () => false],
  [
    'by number, where a hash is refused',
    ({ method, params }) => method === 'eth_call' && params[1].blockHash,
  ],
])('asks for a signer %s', async (_, isRefused) => {
  const { dead, chain } = fork();
  for (const [branch, node] of [
    [dead, 2],
    [chain, 1],
  ] as const) {
    branch.mine([{ kind: 'placeSigner', node, signer: STRANGER }]);
    branch.mine([submit(1, STRANGER)]);
  }
  let strayed = 0;
  const intercept = (call) => {
    if (isRefused(call))
      return { status: 200, code: -32602, message: 'invalid argument 1: hex string expected' };
    if (call.params?.[1]?.blockHash === chain.hashOf(3) && strayed++ < 2) return answerOf(dead, call);
    return undefined;
  };
  const database = await indexed((await serve(chain, { intercept })).url);
  expect(await rows(database, Submission)).toMatchObject([{ nodeId: 1 }]);
  expect(strayed > 0).toBe(_ === 'by hash');
});

it('does not finalize the blocks of a node that is stuck on one', async () => {
  const { dead, chain } = fork();
  dead.mine([submit(1)]);
  chain.mine([submit(2)]);
  chain.skip(20);
  const intercept = (call) => (call.params?.[0] === 'finalized' ? undefined : answerOf(dead, call));
  const { database, endpoint } = await follow(chain, { intercept });
  await eventually(() => expect(endpoint.stats.calls.eth_getBlockByNumber).toBeGreaterThan(60));
  expect((await cursorOf(database)).finalizedBlock).toBeNull();
  endpoint.heal();
  await caughtUp(database, chain);
  await expectAsCleanRun(database, chain);
});

it('follows a shorter branch that comes while a view is being read', async () => {
  const chain = twoNodes();
  chain.skip(5);
  const block = chain.hashOf(chain.mine([submit(1, STRANGER)]));
  const intercept = ({ method, params }) => {
    if (chain.branch > 0 || method !== 'eth_call' || params[1].blockHash !== block) return undefined;
    chain.rewind(1);
    chain.mine([submit(2)]);
    return { result: null };
  };
  const { database } = await follow(chain, { intercept });
  await eventually(() => expect(chain.branch).toBe(1));
  await caughtUp(database, chain);
  await expectAsCleanRun(database, chain);
});

it('finds a shorter branch by its logs, where the blocks that it replaced had none', async () => {
  const chain = twoNodes();
  chain.skip(10);
  chain.mine([submit(1)]);
  const database = await indexed(chain);
  chain.rewind(1);
  chain.mine([submit(2)]);
  await indexChain(database, chain);
  expect(await rows(database, Submission)).toMatchObject([{ epochId: 2n }]);
});
