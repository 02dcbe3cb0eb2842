// Runs the mappings over blocks that are fetched afresh, writes nothing, and holds the result against the database.
import type { LogRange } from '../../chain/types.js';
import { Day } from '../../model/day.js';
import type { EntityClass } from '../../model/definition.js';
import { LOG_ENTITIES } from '../../model/entities.js';
import { DayStart, SettingChange } from '../../model/facts.js';
import type { LogFact } from '../../model/history.js';
import { Node } from '../../model/node.js';
import { RegistryChange } from '../../model/registry-change.js';
import { Signer } from '../../model/signer.js';
import { Submission } from '../../model/submission.js';
import { blockOf, firstPositionOf } from '../../rules/position.js';
import type { Database } from '../../postgres/database.js';
import { readMappingState, readStored } from '../../store/mapping-state.js';
import type { Session } from '../../postgres/session.js';
import { bytes, sql } from '../../postgres/sql.js';
import { inBlocks, type View, viewAt } from '../../store/view.js';
import { UserError } from '../../support/errors.js';
import { settingsOf } from '../histories.js';
import type { Progress } from '../leader.js';
import { Mapper } from '../mapper.js';
import type { Recall } from '../registry-reader.js';
import type { Source } from '../source.js';
import { compareRows, type Difference } from './difference.js';
import { compareSettings } from './settings.js';

export interface Subject {
  readonly database: Database;
  readonly source: Source;
  /** The index as it stood when the check began. It may have grown since. */
  readonly head: View;
  onProgress(progress: Progress): void;
}

export interface Span {
  readonly from: number;
  readonly to: number;
}

function readAt<Result>(
  { database, head }: Subject,
  block: number,
  work: (session: Session, view: View) => Promise<Result>,
): Promise<Result> {
  return database.read(async (session) =>
    work(session, await viewAt(session, { ...head, isHead: false }, block)),
  );
}

function recallOf(subject: Subject): Recall {
  return {
    async nodeOf(signer, block) {
      const where = sql`${inBlocks(sql`id`, block, block)} AND "signerId" = ${bytes(signer)}`;
      const stored = await readAt(subject, block, (session, view) =>
        readStored(session, Submission, view, where),
      );
      return stored.at(-1)?.nodeId;
    },
    async firstValue(name) {
      const settings = settingsOf(await readAt(subject, subject.head.block, readMappingState));
      return settings[name].find(({ effectiveFrom }) => effectiveFrom === 0)?.value;
    },
  };
}

async function mapperBefore(subject: Subject, block: number): Promise<Mapper> {
  const { routes, registry } = subject.source;
  return new Mapper(routes, registry, await readAt(subject, block - 1, readMappingState), recallOf(subject));
}

function placeOfLog({ id, transactionHash }: LogFact): { block: number; name: string } {
  const block = blockOf(id);
  return { block, name: `at block ${block}, log ${id - firstPositionOf(block)} (${transactionHash})` };
}

async function compareLogs(
  subject: Subject,
  mapper: Mapper,
  span: Span,
  { ranges, entities }: { ranges: AsyncIterable<LogRange>; entities: readonly EntityClass[] },
): Promise<{ differences: Difference[]; days: Day[] }> {
  const differences: Difference[][] = [];
  const days = new Map<number, Day>();
  let reached = span.from - 1;
  for await (const { from, to, logs } of ranges) {
    await mapper.map(logs);
    const changes = mapper.take();
    for (const day of changes.days) days.set(day.id, day);
    await readAt(subject, to.number, async (session, view) => {
      for (const entity of entities as readonly EntityClass<LogFact>[]) {
        const stored = await readStored(session, entity, view, inBlocks(sql`id`, from, to.number));
        const expected = (changes.appended.get(entity) ?? []) as readonly LogFact[];
        differences.push(compareRows(entity, { stored, expected }, placeOfLog));
      }
    });
    reached = to.number;
    subject.onProgress({ block: reached, target: span.to, logCount: logs.length });
  }
  if (reached < span.to)
    throw new UserError(`The endpoint has no blocks after ${reached}: wait for it to catch up.`);
  return { differences: differences.flat(), days: [...days.values()] };
}

/** Every log of the span and, if those agree, the days, nodes, signers and settings that they leave. */
export async function replay(subject: Subject, span: Span): Promise<Difference[]> {
  const mapper = await mapperBefore(subject, span.from);
  const ranges = subject.source.ranges({ ...span, head: subject.head.block });
  const { differences, days } = await compareLogs(subject, mapper, span, { ranges, entities: LOG_ENTITIES });
  if (differences.length > 0) return differences;

  const place = ({ id, fromBlock }: Node | Signer): { block: number; name: string } => ({
    block: fromBlock ?? span.from,
    name: String(id),
  });
  const { nodes, signers } = mapper.store;
  return readAt(subject, span.to, async (session, view) => {
    const storedDays = await readStored(session, Day, view, sql`id >= ${days[0]?.id ?? Infinity}::float8`);
    return [
      ...compareRows(Day, { stored: storedDays, expected: days }, ({ id }) => ({
        block: span.from,
        name: String(id),
      })),
      ...compareRows(Node, { stored: await readStored(session, Node, view), expected: nodes.all() }, place),
      ...compareRows(
        Signer,
        { stored: await readStored(session, Signer, view), expected: signers.all() },
        place,
      ),
      ...compareSettings(await readMappingState(session, view), mapper),
    ];
  });
}

/** The logs of the registry and the days' starts, from the beginning: every window depends on them. */
export async function replayRegistry(subject: Subject, to: number): Promise<Difference[]> {
  const { chain, routes } = subject.source;
  const span = { from: 1, to };
  const ranges = chain.ranges(routes.withoutActivity, { ...span, head: subject.head.block });
  const entities = [RegistryChange, SettingChange, DayStart];
  const mapper = await mapperBefore(subject, 1);
  const { differences } = await compareLogs(subject, mapper, span, { ranges, entities });
  if (differences.length > 0) return differences;
  return compareSettings(await readAt(subject, to, readMappingState), mapper);
}
