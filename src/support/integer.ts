/** The most that PostgreSQL's `integer` and GraphQL's `Int` hold, and so the bound on blocks, days and node ids. */
export const LARGEST_INT = 2 ** 31 - 1;
