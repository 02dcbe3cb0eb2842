// What a network is written against: the built-in ones, and a user's own.
export { recoverSigners } from '../chain/signatures/recover.js';
export { UserError } from '../support/errors.js';
export { fromJson, toJson } from '../support/json.js';
export { BadLog, int, seconds } from './bounds.js';
export type { Chains } from './chains.js';
export type { Check, Checking, EpochRecord, History, Place } from './checks.js';
export type { Arguments, Contract, Output } from './contract.js';
export { field } from './field.js';
export { defineSchema } from './handlers.js';
export type { Decode, Event, Handler, Head, Log, Prefetch } from './handlers.js';
export { defineNetwork } from './network.js';
export type { Discovery, Network } from './network.js';
export type { Schema } from './schema.js';
export type { Epoch, NodeOf, Reward, Store, UnbondingOf } from './store.js';
export { valueOf } from './views.js';
export type { BlockTag, Reading, Views } from './views.js';
