// Makes format-1/cursors.json.gz: node test/release/pin-cursors.js URL
// URL is that of the release's `loomdex serve`, on a restored format-1/index.snapshot. Like pin.js, it has been run once.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';

async function ask(query) {
  const request = { method: 'POST', headers: { 'content-type': 'application/json' } };
  const response = await fetch(`${process.argv[2]}/graphql`, { ...request, body: JSON.stringify({ query }) });
  const { data, errors } = await response.json();
  if (errors) throw new Error(JSON.stringify(errors));
  return Object.values(data)[0];
}

/** Each of the entity's own keys in both directions, and for submissions each pair of those that rise along the chain. */
async function ordersOf(entity) {
  const { enumValues } = await ask(`{ __type(name: "${entity}_orderBy") { enumValues { name } } }`);
  const lists = enumValues.flatMap(({ name }) => (name.includes('__') ? [] : [[name]]));
  const rising = entity === 'Submission' ? ['timestamp', 'day', 'blockNumber', 'epoch'] : [];
  lists.push(...rising.flatMap((first) => rising.map((second) => [first, second])));
  return lists.flatMap((keys) =>
    ['asc', 'desc'].map((direction) => keys.map((key) => `{ field: ${key}, direction: ${direction} }`)),
  );
}

const { fields } = await ask('{ __type(name: "Query") { fields { name type { ofType { name } } } } }');
const pages = [];
for (const { name, type } of fields.filter((field) => field.name.endsWith('Connection'))) {
  for (const order of await ordersOf(type.ofType.name.replace(/Connection$/, ''))) {
    const { pageInfo } = await ask(`{ ${name}(first: 2, orderBy: [${order}]) { pageInfo { endCursor } } }`);
    if (pageInfo.endCursor === null) continue;
    const field = `${name}(first: 3, orderBy: [${order}], after: "${pageInfo.endCursor}") { edges { node { id } } }`;
    pages.push([field, await ask(`{ ${field} }`)]);
  }
}
writeFileSync(join(import.meta.dirname, 'format-1', 'cursors.json.gz'), gzipSync(JSON.stringify(pages)));
