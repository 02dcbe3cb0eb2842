import type { MigrationInterface } from 'typeorm';
import { Index1797724800000 } from './1797724800000-index.js';

/** In order. A migration that has been released never changes: add another. */
export const MIGRATIONS: readonly (new () => MigrationInterface)[] = [Index1797724800000];
