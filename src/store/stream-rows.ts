import type { Session } from './session.js';
import { identifier, raw, type Sql, sql } from './sql.js';

const PAGE_ROWS = 2000;

let cursors = 0;

/** A long result, a page at a time. It needs a transaction, whose end closes the cursor. */
export async function* pagesOf<Row>(session: Session, query: Sql): AsyncGenerator<Row[]> {
  const cursor = identifier(`pages_${++cursors}`);
  // A cursor is otherwise planned for its first rows, and all of these will be read.
  await session.run(sql`SET LOCAL cursor_tuple_fraction = 1`);
  await session.run(sql`DECLARE ${cursor} NO SCROLL CURSOR FOR ${query}`);
  for (;;) {
    const rows = await session.rows<Row>(sql`FETCH ${raw(PAGE_ROWS)} FROM ${cursor}`);
    if (rows.length === 0) break;
    yield rows;
  }
  await session.run(sql`CLOSE ${cursor}`);
}
