// The project that `init --abi` writes: a typed handler for each event, to be filled in.
import type { ParamType } from 'ethers/abi';
import type { Files } from './common.js';
import { camelCase, kebabCase, pascalCase } from './names.js';
import { type Abi, type AbiEvent, listOf, nameAmong } from './read-abi.js';

interface Names {
  /** As in `--contract`. */
  readonly contract: string;
  readonly constant: string;
  readonly file: string;
}

interface NamedEvent extends AbiEvent {
  readonly handler: string;
  readonly file: string;
}

export function contractNamesOf(abi: Abi): Names {
  const constant = pascalCase(abi.name);
  // `Contract` is the SDK's type, and `abi` says nothing.
  const usable = /^[A-Z]/.test(constant) && !/^(Contract|Abi)$/i.test(constant) ? constant : 'Main';
  return { contract: camelCase(usable), constant: usable, file: kebabCase(usable) };
}

/** Overloads, and names that differ only in case, are numbered. */
function withNames(events: readonly AbiEvent[]): NamedEvent[] {
  const taken = new Set<string>();
  return events.map((event) => {
    const stem = pascalCase(event.key.replace(/\(.*/, '')) || 'Event';
    let name = stem;
    for (let count = 2; taken.has(name.toLowerCase()); count++) name = `${stem}${count}`;
    taken.add(name.toLowerCase());
    return { ...event, handler: `on${name}`, file: kebabCase(name) };
  });
}

const keyOf = (name: string): string => (/^[A-Za-z_$][\w$]*$/.test(name) ? name : `'${name}'`);

function membersOf(members: readonly (readonly [string, string])[]): string {
  if (members.length === 0) return '{}';
  return `{\n${members.map(([name, text]) => `    ${keyOf(name)}: '${text}',\n`).join('')}  }`;
}

function abiFile({ events, views }: Abi, { contract, constant }: Names): string {
  return `import type { Contract } from 'loomdex';

export const ${constant} = {
  name: '${contract}',
  events: ${membersOf(events.map(({ key, parameters }) => [key, listOf(parameters)]))},
  views: ${membersOf(Object.entries(views))},
} as const satisfies Contract;
`;
}

/** What a handler gets, as in src/sdk/contract.ts. */
function valueTypeOf(parameter: ParamType): string {
  const { type, indexed } = parameter;
  if (indexed && (parameter.isArray() || parameter.isTuple() || type === 'string' || type === 'bytes'))
    return 'string, which is only the hash of the value';
  if (parameter.isArray()) return `${valueTypeOf(parameter.arrayChildren)}[]`;
  if (parameter.isTuple()) {
    const { components } = parameter;
    const members = components.map(
      (each, place) => `${nameAmong(components, each) ?? place}: ${valueTypeOf(each)}`,
    );
    return `{ ${members.join('; ')} }`;
  }
  return /^u?int/.test(type) ? 'bigint' : type === 'bool' ? 'boolean' : 'string';
}

function handlerFile({ key, parameters, handler }: NamedEvent, { constant, file }: Names): string {
  const lines = parameters.map((parameter, place) => {
    const name = nameAmong(parameters, parameter);
    return `  // args${name === undefined ? `[${place}]` : `.${name}`}: ${valueTypeOf(parameter)}\n`;
  });
  return `import { ${constant} } from '../abi/${file}.js';
import { handler } from '../schema.js';

export const ${handler} = handler(${constant}, '${key}', ({ args }, store) => {
${lines.join('')}  // Say what happened, with store.nodes, store.epochs or store.entities. If it does not matter, delete this handler.
});
`;
}

function networkFile(name: string, abi: Abi, names: Names, events: readonly NamedEvent[]): string {
  const place = abi.address === undefined ? '' : `, address: '${abi.address}'`;
  return `import { defineNetwork } from 'loomdex';
import { ${names.constant} } from './abi/${names.file}.js';
${events.map(({ handler, file }) => `import { ${handler} } from './handlers/${file}.js';\n`).join('')}import { schema } from './schema.js';

export default defineNetwork({
  name: '${name}',
  token: { symbol: 'ETH', decimals: 18 },
  // Or 'event', if a handler starts each day.
  days: 'utc',
  // Or 'chain', if handlers report what the contracts pay.
  rewards: 'policy',
  since: 'all',
  schema,
  // Give \`address\` and \`firstBlock\` here, or --contract ${names.contract}=ADDRESS.
  contracts: [{ abi: ${names.constant}${place} }],
  handlers: [
${events.map(({ handler }) => `    ${handler},\n`).join('')}  ],
});
`;
}

const SCHEMA = `import { defineSchema } from 'loomdex';

export const { schema, handler } = defineSchema({
  // Or 'number', if the contracts number their nodes.
  nodeIds: 'address',
  // To store more, import \`field\` too, and add as follows:
  // fields: { Node: { url: field.string('Where it listens.', { nullable: true }) } },
  // entities: { Deposit: { kind: 'log', description: 'New stake.', fields: { amount: field.bigint('In wei.') } } },
});
`;

/** Source code for a value of a type. */
function sampleOf(parameter: ParamType): string {
  const { type } = parameter;
  if (parameter.isArray()) {
    const items = Array<string>(Math.abs(parameter.arrayLength)).fill(sampleOf(parameter.arrayChildren));
    return `[${items.join(', ')}]`;
  }
  if (parameter.isTuple()) return samplesOf(parameter.components);
  if (type.startsWith('bytes')) return `'0x${'ab'.repeat(Number(type.slice('bytes'.length) || 1))}'`;
  return { address: 'address(1)', bool: 'true', string: "'text'" }[type] ?? '1n';
}

function samplesOf(parameters: readonly ParamType[]): string {
  const members = parameters.map(
    (each, place) => `${nameAmong(parameters, each) ?? place}: ${sampleOf(each)}`,
  );
  return members.length === 0 ? '{}' : `{ ${members.join(', ')} }`;
}

function testFile(events: readonly AbiEvent[], { contract }: Names): string {
  return `import assert from 'node:assert/strict';
import { test } from 'node:test';
import { address, testNetwork } from 'loomdex/testing';

test('every event is handled', async (t) => {
  const network = await testNetwork(new URL('.', import.meta.url));
  t.after(() => network.close());

${events.map(({ key, parameters }) => `  network.emit('${contract}', '${key}', ${samplesOf(parameters)});\n`).join('')}
  // As you fill in the handlers, put these in a real order, and ask for what they should have stored.
  const { _meta, indexingErrors } = await network.query('{ _meta { block { number } } indexingErrors { message } }');
  assert.equal(_meta.block.number, network.head.number);
  assert.deepEqual(indexingErrors, []);
});
`;
}

export function filesFromAbi(name: string, abi: Abi): Files {
  const [names, events] = [contractNamesOf(abi), withNames(abi.events)];
  return {
    [`abi/${names.file}.ts`]: abiFile(abi, names),
    'schema.ts': SCHEMA,
    ...Object.fromEntries(events.map((event) => [`handlers/${event.file}.ts`, handlerFile(event, names)])),
    'network.ts': networkFile(name, abi, names, events),
    'network.test.js': testFile(events, names),
  };
}
