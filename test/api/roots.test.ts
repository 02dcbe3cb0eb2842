import { getNullableType, isListType } from 'graphql';
import { describe, expect, it } from 'vitest';
import { NETWORKS } from '../../src/networks/list.js';
import { apiOf } from '../support/schema.js';

describe.each(Object.keys(NETWORKS))('the root fields of %s', (network) => {
  const rootsOf = async () => Object.values((await apiOf(network)).schema.getQueryType()!.getFields());

  it("name an entity's lists by the plural that it declares", async () => {
    const names = (await rootsOf()).map(({ name }) => name).filter((name) => name.startsWith('dut'));
    expect(names).toEqual(['duty', 'duties', 'dutiesConnection', 'dutyStats']);
  });

  it('take what graph-client adds to them', async () => {
    for (const { name, args, type } of await rootsOf()) {
      const needed = ['block', ...(isListType(getNullableType(type)) ? ['first', 'skip'] : [])];
      expect(
        args.map((argument) => argument.name),
        name,
      ).toEqual(expect.arrayContaining(needed));
    }
  });
});
