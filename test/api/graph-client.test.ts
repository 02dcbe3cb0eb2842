// The packages that give graph-client its block tracking and automatic paging, put around the API.
import AutoPagination from '@graphprotocol/client-auto-pagination';
import { useBlockTracking } from '@graphprotocol/client-block-tracking';
import { schemaFromExecutor, wrapSchema } from '@graphql-tools/wrap';
import { execute, parse, print } from 'graphql';
import { expect, it } from 'vitest';
import type { Json } from '../support/api.js';
import { sharedWorld } from './world.js';

const world = sharedWorld({ days: 3, epochsPerDay: 250 });

async function clientWith(...transforms: Json[]) {
  const sent: string[] = [];
  const send = ({ document, variables }: Json): Json => {
    sent.push(print(document));
    return world.api.request(print(document), variables);
  };
  const subgraph = await schemaFromExecutor(send);
  const tracking: Json = useBlockTracking();
  async function executor(executionRequest: Json) {
    const setExecutionRequest = (tracked: Json) => (executionRequest = tracked);
    const onResult = tracking.onSubgraphExecute({ subgraph, executionRequest, setExecutionRequest });
    const result = await send(executionRequest);
    onResult({ result });
    return result;
  }
  const schema = wrapSchema({ schema: subgraph, executor, transforms });
  async function ask(query: string): Promise<Json> {
    const { data, errors } = await execute({ schema, document: parse(query), contextValue: {} });
    expect(errors).toBeUndefined();
    return data;
  }
  return { ask, sent };
}

it('tracks the block, which it also puts on nested fields', async () => {
  const { ask, sent } = await clientWith();
  const query = '{ signers { id node { id } } }';
  const expected = await world.api.query(query);
  expect([await ask(query), await ask(query)]).toEqual([expected, expected]);
  expect(sent.at(-1)).toMatch(/node\(block: \{number_gte: \d+\}\)/);
});

it('pages past 1000 rows by itself, while it tracks the block', async () => {
  const { ask } = await clientWith(new AutoPagination());
  const { a, b } = await world.api.query(
    '{ a: submissions(first: 1000) { id day { id } } b: submissions(first: 200, skip: 1000) { id day { id } } }',
  );
  expect(b).toHaveLength(200);
  for (let run = 0; run < 2; run++)
    expect((await ask('{ submissions(first: 1200) { id day { id } } }')).submissions).toEqual([...a, ...b]);
});
