import type { Session } from './session.js';
import { identifier, raw, type Sql, sql } from './sql.js';

const PAGE_ROWS = 1000;

let cursors = 0;

/** A long result, a page at a time. It needs a transaction, whose end closes the cursor. */
export async function* pagesOf<Row>(session: Session, query: Sql): AsyncGenerator<Row[]> {
  const cursor = identifier(`pages_${++cursors}`);
  // A cursor is otherwise planned for its first rows, and all of these will be read.
  await session.run(sql`SET LOCAL cursor_tuple_fraction = 1`);
  await session.run(sql`DECLARE ${cursor} NO SCROLL CURSOR FOR ${query}`);
  const fetchPage = (): Promise<Row[]> => session.rows(sql`FETCH ${raw(PAGE_ROWS)} FROM ${cursor}`);
  let rows = await fetchPage();
  while (rows.length > 0) {
    // The server works on the next page while the caller has this one, so the caller may not use the session.
    const next = fetchPage();
    const settled = Promise.allSettled([next]);
    try {
      yield rows;
    } finally {
      await settled;
    }
    rows = await next;
  }
  await session.run(sql`CLOSE ${cursor}`);
}
