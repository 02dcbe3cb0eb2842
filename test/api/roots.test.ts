import { buildSchemaSync } from 'type-graphql';
import { expect, it } from 'vitest';
import { rootResolverOf } from '../../src/api/schema/roots.js';
import '../../src/api/schema/schema.js';
import { Entity } from '../../src/model/decorators.js';
import { LogFact } from '../../src/model/history.js';

it("names an entity's lists by the plural that it declares", () => {
  class Slash extends LogFact {}
  Entity({ plural: 'Slashes', table: 'slashes', description: 'A penalty.' })(Slash);
  const schema = buildSchemaSync({ resolvers: [rootResolverOf(Slash)] });
  expect(Object.keys(schema.getQueryType()!.getFields())).toEqual(['slash', 'slashes', 'slashesConnection']);
});
