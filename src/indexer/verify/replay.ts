// Runs the handlers over blocks that are fetched afresh, writes nothing, and compares the result with the database.
import type { LogRange } from '../../chain/types.js';
import { Alert } from '../../model/alert.js';
import { Day } from '../../model/day.js';
import type { EntityDefinition } from '../../model/definition.js';
import { DayStart } from '../../model/facts.js';
import type { LogFact } from '../../model/history.js';
import { RegistryChange } from '../../model/registry-change.js';
import { Submission } from '../../model/submission.js';
import type { Database } from '../../postgres/database.js';
import type { Session } from '../../postgres/session.js';
import { sql } from '../../postgres/sql.js';
import { blockOf, firstPositionOf } from '../../rules/position.js';
import type { Recall } from '../../sdk/store.js';
import { type Changes, keysSql, type VersionRow } from '../../store/commit.js';
import { readMappingState, rememberedEntities } from '../../store/mapping-state.js';
import { readFacts, readStored } from '../../store/sources/rows.js';
import { type View, viewAt } from '../../store/view.js';
import { UserError } from '../../support/errors.js';
import type { Progress } from '../leader.js';
import { Mapper } from '../mapper.js';
import type { Source } from '../source.js';
import { readHistory } from '../state/variables.js';
import { compareRows, type Difference } from './difference.js';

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

function recallOf(
  subject: Subject,
  block: { readonly number: number },
): Record<keyof Recall<never>, unknown> {
  return {
    submissions: () =>
      readAt(subject, block.number, (session, view) => readFacts(session, Submission, view, view.block)),
    history: (name: string) => subject.database.read((session) => readHistory(session, name)),
    rows: (name: string) =>
      readAt(subject, subject.head.block, (session, view) => readStored(session, view.model.of(name), view)),
  };
}

export async function mapperAfter(subject: Subject, block: number): Promise<Mapper> {
  const mapper = new Mapper(subject.source, await readAt(subject, block, readMappingState));
  mapper.store.recall = recallOf(subject, mapper.store.block) as Recall<never>;
  return mapper;
}

function placeOfFact({ id, idShift, transactionHash }: Partial<LogFact> & { id: number }): {
  block: number;
  name: string;
} {
  const block = blockOf(id);
  const log = transactionHash
    ? `, log ${id - firstPositionOf(block) - (idShift ?? 0)} (${transactionHash})`
    : '';
  return { block, name: `at block ${block}${log}` };
}

/** The rows of these entities that a range changed, as they stand after it. */
async function compareRange(
  session: Session,
  view: View,
  from: number,
  changes: Changes,
  entities: readonly EntityDefinition[],
): Promise<Difference[]> {
  const differences: Difference[][] = [];
  for (const entity of entities) {
    if (entity.kind === 'version') {
      const expected = [...(changes.versions.get(entity)?.values() ?? [])].flatMap((rows) => rows.slice(-1));
      const isChanged = sql`"fromBlock" >= ${from} OR id = ANY(${keysSql(
        entity,
        expected.map(({ id }) => id),
      )})`;
      const stored = (await readStored(session, entity, view, isChanged)) as VersionRow[];
      const place = ({ id, fromBlock = from }: VersionRow): { block: number; name: string } => ({
        block: Math.max(from, fromBlock),
        name: String(id),
      });
      differences.push(compareRows(entity, { stored, expected }, place));
    } else {
      const stored = (await readFacts(session, entity, view, from)) as LogFact[];
      const expected = (changes.appended.get(entity) ?? []) as readonly LogFact[];
      differences.push(compareRows(entity, { stored, expected }, placeOfFact));
    }
  }
  return differences.flat();
}

async function compareRanges(
  subject: Subject,
  span: Span,
  ranges: (mapper: Mapper) => AsyncIterable<LogRange>,
  entities: readonly EntityDefinition[],
): Promise<{ differences: Difference[]; days: Day[] }> {
  const mapper = await mapperAfter(subject, span.from - 1);
  const [ofLogs, ofTheRest]: [Difference[][], Difference[][]] = [[], []];
  const days = new Map<number, Day>();
  let reached = span.from - 1;
  for await (const range of ranges(mapper)) {
    await mapper.map(range);
    const changes = mapper.take();
    for (const day of changes.days) days.set(day.id, day);
    // A replay that met pruned state knows too little to judge what the network noted from views.
    // One that read other chains read them at another time, so it can judge only the logs.
    const judged = entities.filter(
      ({ kind, isOwn }) =>
        kind !== 'log' &&
        !(isOwn && kind === 'fact' && mapper.hasMissedState) &&
        !mapper.store.chains.hasObserved,
    );
    await readAt(subject, range.to.number, async (session, view) => {
      ofLogs.push(
        await compareRange(
          session,
          view,
          range.from,
          changes,
          entities.filter(({ kind }) => kind === 'log'),
        ),
      );
      ofTheRest.push(await compareRange(session, view, range.from, changes, judged));
    });
    reached = range.to.number;
    subject.onProgress({ block: reached, target: span.to, logCount: range.logs.length });
  }
  if (reached < span.to)
    throw new UserError(`The endpoint has no blocks after ${reached}: wait for it to catch up.`);
  // What follows from a wrong log is no news.
  const first = Math.min(...ofLogs.flatMap((found) => found[0]?.block ?? []));
  const earlier = ofTheRest.flat().filter(({ block }) => (block ?? 0) < first);
  return { differences: [...ofLogs.flat(), ...earlier], days: [...days.values()] };
}

/** The first block whose logs were handled. */
function firstHandled({ deployment }: Source): number {
  return deployment.firstBlock + (deployment.startsFromViews ? 1 : 0);
}

/** Every row that the span's blocks made or changed and, if those agree, the days that they leave. */
export async function replay(subject: Subject, asked: Span): Promise<Difference[]> {
  const { source, head } = subject;
  const span = { ...asked, from: Math.max(asked.from, firstHandled(source)) };
  if (span.from > span.to) return [];
  const entities = source.model.ofKind('log', 'fact', 'version').filter(({ type }) => type !== Alert);
  const ranges = ({ anticipate }: Mapper): AsyncIterable<LogRange> =>
    source.ranges({ ...span, head: head.block, onFetched: anticipate });
  const { differences, days } = await compareRanges(subject, span, ranges, entities);
  if (differences.length > 0) return differences;
  const stored = await readAt(subject, span.to, (session, view) =>
    readStored(session, Day, view, sql`id >= ${days[0]?.id ?? Infinity}::float8`),
  );
  return compareRows(source.model.of(Day), { stored, expected: days }, ({ id }) => ({
    block: span.from,
    name: String(id),
  }));
}

/**
 * The registry's logs and the days' starts from the beginning, which every window depends on. It is only done where
 * they can be read without the activity; elsewhere it would be the whole replay.
 */
export async function replayRegistry(subject: Subject, to: number): Promise<Difference[]> {
  const { chain, routes, model } = subject.source;
  const span = { from: firstHandled(subject.source), to };
  if (routes.withoutActivity === routes.everything || span.from > to) return [];
  const ranges = (): AsyncIterable<LogRange> =>
    chain.ranges(routes.withoutActivity, { ...span, head: subject.head.block });
  const entities = [model.of(RegistryChange), model.of(DayStart), ...rememberedEntities({ model })];
  return (await compareRanges(subject, span, ranges, entities)).differences;
}
