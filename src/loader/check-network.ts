// A network.ts is loaded with no type check, so all that the types promise is checked here, and what they cannot say.
import { EventFragment, FunctionFragment } from 'ethers/abi';
import { z } from 'zod';
import { parseSince } from '../rules/since.js';
import type { Check } from '../sdk/checks.js';
import { type Contract, eventSignature, viewSignature } from '../sdk/contract.js';
import type { EventHandler, Handler } from '../sdk/handlers.js';
import { type ContractSource, describeNetwork, type Network, type Upgrade } from '../sdk/network.js';
import type { Schema } from '../sdk/schema.js';
import { Address, checkDescription, type Keys } from './check-description.js';
import { Fault, requireShape } from './faults.js';

const Callback = z.custom((value) => typeof value === 'function', 'a function');
/** The description's check looks inside these. */
const Described = z.unknown().optional();
const Part = z.looseObject({}).optional();

const Abi = z.object({
  name: z.string().regex(/^\w+$/, 'letters, digits and underscores'),
  events: z.record(z.string(), z.string()),
  views: z.record(z.string(), z.string()),
} satisfies Keys<Contract>);

const HANDLERS = {
  event: z.strictObject({
    type: z.string(),
    contract: Abi,
    name: z.string(),
    handle: Callback,
    origin: Described,
    needs: z.enum(['sender', 'input']).optional(),
    startsDay: z.boolean().optional(),
    isIncidental: z.boolean().optional(),
    isActivity: z.boolean().optional(),
    where: z.record(z.string(), Abi).optional(),
  } satisfies Keys<EventHandler>),
  timer: z.strictObject({ type: z.string(), next: Callback, handle: Callback }),
  poller: z.strictObject({ type: z.string(), handle: Callback }),
  block: z.strictObject({
    type: z.string(),
    of: Abi.optional(),
    before: Callback.optional(),
    after: Callback.optional(),
  }),
} satisfies Record<Handler['type'], z.ZodType>;

const AnyHandler = z.custom(
  (value) => Object.hasOwn(HANDLERS, (value as Partial<Handler> | undefined)?.type ?? ''),
  "what the schema's `handler`, `timer`, `aroundBlock` or `poller` returns",
);

const NetworkShape = z.strictObject({
  name: z.string(),
  title: Described,
  revision: Described,
  chainId: z.int().min(1).optional(),
  token: Described,
  words: Part,
  schema: z.strictObject({
    nodeIds: Described,
    kinds: Part,
    fields: Part,
    entities: Part,
    state: z.record(z.string().regex(/^[^$]/, 'one that does not start with $'), z.unknown()).optional(),
  } satisfies Keys<Schema>),
  contracts: z
    .array(
      z.strictObject({
        abi: Abi,
        address: Address.optional(),
        firstBlock: z.int().min(0).optional(),
        isOptional: z.boolean().optional(),
      } satisfies Keys<ContractSource>),
    )
    .min(1, 'a list of one or more contracts'),
  handlers: z.array(AnyHandler),
  days: z.union(
    [z.enum(['utc', 'event']), z.strictObject({ first: z.int().min(0) })],
    "'utc', 'event' or { first: 1 }",
  ),
  rewards: Described,
  epochs: Part,
  nodeDays: Described,
  listsSubmissions: Described,
  benchmark: Described,
  fees: Described,
  since: z
    .custom((text) => typeof text === 'string' && parseSince(text), "'all', days such as '30d', or a date")
    .optional(),
  pollMs: z.int().min(10).max(600_000).optional(),
  timestampArgument: z.string().optional(),
  alerts: z
    .strictObject({
      silentAfterSeconds: z.int().min(1).optional(),
      missedInARow: z.int().min(1).optional(),
      warnAfter: z.number().min(0).max(1).nullable().optional(),
      upgrades: z
        .array(
          z.strictObject({
            contract: Abi,
            event: z.string(),
            names: z.array(z.string()).optional(),
          } satisfies Keys<Upgrade>),
        )
        .optional(),
      isAnySenderAllowed: z.boolean().optional(),
      mayResume: Callback.optional(),
    } satisfies Keys<NonNullable<Network['alerts']>>)
    .optional(),
  start: z.strictObject({ lookBackSeconds: z.int().min(0), handle: Callback }).optional(),
  discover: Callback.optional(),
  prefetch: Callback.optional(),
  checks: z
    .array(
      z.strictObject({
        name: z.string().min(1),
        run: Callback,
        canRepair: z.boolean().optional(),
      } satisfies Keys<Check>),
    )
    .optional(),
} satisfies Keys<Network>);

function checkAbi(abi: Contract, key: string): void {
  const kinds = [
    [
      'events',
      (name: string) => EventFragment.from(eventSignature(abi, name)),
      'address indexed to, uint256 amount',
    ],
    [
      'views',
      (name: string) => FunctionFragment.from(viewSignature(abi, name)),
      '(address) view returns (uint256)',
    ],
  ] as const;
  for (const [kind, parse, example] of kinds) {
    for (const name of Object.keys(abi[kind])) {
      try {
        parse(name);
      } catch {
        throw new Fault(`${key}.${kind}.${name}`, `cannot be read: write it as in '${example}'`);
      }
    }
  }
}

function checkContracts({ contracts }: Network): void {
  for (const [place, { abi }] of contracts.entries()) {
    const key = `contracts[${place}].abi`;
    checkAbi(abi, key);
    if (contracts.findIndex((other) => other.abi.name === abi.name) < place)
      throw new Fault(`${key}.name`, `is ${abi.name}, as an earlier contract's is: give each its own name`);
  }
}

function requireListed({ contracts }: Network, { name }: Contract, key: string): ContractSource {
  const listed = contracts.find(({ abi }) => abi.name === name);
  if (listed) return listed;
  throw new Fault(key, `names the contract ${name}, which is not in \`contracts\`: add it there`);
}

function requireEvent({ name: contract, events }: Contract, name: string, key: string): void {
  if (Object.hasOwn(events, name)) return;
  throw new Fault(
    key,
    `handles ${name}, but the events of ${contract} are ${Object.keys(events).join(', ') || 'none'}`,
  );
}

/** Gives what tells its logs from all others. */
function checkEventHandler(network: Network, handler: EventHandler, key: string): string {
  const { contract, name, where = {}, startsDay, isActivity } = handler;
  const { address = contract.name, isOptional } = requireListed(network, contract, key);
  if (isOptional) throw new Fault(key, `handles ${contract.name}, which is optional: leave out isOptional`);
  requireEvent(contract, name, key);
  checkAbi({ ...contract, events: { [name]: contract.events[name] ?? '' }, views: {} }, `${key}.contract`);
  const { inputs, topicHash } = EventFragment.from(eventSignature(contract, name));
  for (const [argument, other] of Object.entries(where)) {
    requireListed(network, other, `${key}.where.${argument}`);
    if (!inputs.some((input) => input.name === argument && input.indexed && input.type === 'address'))
      throw new Fault(`${key}.where.${argument}`, `is not an indexed address of ${name}`);
  }
  if (startsDay && network.days === 'utc') throw new Fault(`${key}.startsDay`, "needs `days: 'event'`");
  if (startsDay && isActivity) throw new Fault(`${key}.isActivity`, 'cannot go with startsDay: leave it out');
  return address.toLowerCase() + topicHash;
}

function checkHandlers(network: Network): void {
  const seen = new Map<string, string>();
  for (const [place, handler] of network.handlers.entries()) {
    const key = `handlers[${place}]`;
    requireShape(HANDLERS[handler.type], handler, ['handlers', place]);
    if (handler.type === 'block' && handler.of) requireListed(network, handler.of, `${key}.of`);
    if (handler.type !== 'event') continue;
    const logs = checkEventHandler(network, handler, key);
    const earlier = seen.get(logs);
    if (earlier !== undefined)
      throw new Fault(
        key,
        `handles ${handler.contract.name}.${handler.name}, as ${earlier} does: make them one`,
      );
    seen.set(logs, key);
  }
  if (seen.size === 0)
    throw new Fault('handlers', 'has no handler of an event, so nothing would be read: add one');
}

function checkTime({ handlers, days, timestampArgument }: Network): void {
  const events = handlers.filter((handler) => handler.type === 'event');
  if (days === 'event' && !events.some(({ startsDay }) => startsDay))
    throw new Fault('days', "is 'event', but no handler has the option `startsDay: true`");
  if (timestampArgument === undefined) return;
  const timer = handlers.findIndex(({ type }) => type === 'timer');
  const needsTimer = timer >= 0 ? `the timer at handlers[${timer}]` : days === 'utc' && 'UTC days';
  if (needsTimer) throw new Fault('timestampArgument', `cannot go with ${needsTimer}: leave it out`);
  const stated = events
    .flatMap(({ contract, name }) => EventFragment.from(eventSignature(contract, name)).inputs)
    .filter(({ name }) => name === timestampArgument);
  if (stated.length === 0 || stated.some(({ type }) => !/^uint\d+$/.test(type)))
    throw new Fault(
      'timestampArgument',
      `is ${timestampArgument}, which must be a uint of the handled events`,
    );
}

function checkAlerts(network: Network): void {
  const { upgrades = [] } = network.alerts ?? {};
  for (const [place, { contract, event }] of upgrades.entries()) {
    requireListed(network, contract, `alerts.upgrades[${place}]`);
    requireEvent(contract, event, `alerts.upgrades[${place}]`);
  }
}

function checkChecks({ checks = [] }: Network): void {
  const place = checks.findIndex(({ name }, own) => checks.findIndex((other) => other.name === name) < own);
  if (place >= 0) throw new Fault(`checks[${place}].name`, "is an earlier check's too: give each its own");
}

export async function checkNetwork(value: unknown): Promise<Network> {
  requireShape(NetworkShape, value);
  const network = value as Network;
  const description = checkDescription(describeNetwork(network));
  checkContracts(network);
  checkHandlers(network);
  checkTime(network);
  checkAlerts(network);
  checkChecks(network);
  (await import('./check-names.js')).checkApi(description);
  return network;
}
