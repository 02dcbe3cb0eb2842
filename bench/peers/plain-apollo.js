// The same list from the same table, as the tutorials of Apollo Server, type-graphql and TypeORM would serve it.
import 'reflect-metadata';
import { ApolloServer } from '@apollo/server';
import { startStandaloneServer } from '@apollo/server/standalone';
import { buildSchema, Field, ID, Int, ObjectType, Query, Resolver } from 'type-graphql';
import { Column, DataSource, Entity } from 'typeorm';

class Submission {
  get blockNumber() {
    return Math.floor(this.id / 1e6);
  }

  get logIndex() {
    return this.id % 1e6;
  }
}

const reading = (from) => ({ transformer: { from, to: (value) => value } });
const FIELDS = {
  id: [ID, { type: 'bigint', primary: true, ...reading((id) => id.padStart(16, '0')) }],
  kind: [String, { type: 'text' }],
  epochNumber: [String, { type: 'numeric', name: 'epoch_id' }],
  timestamp: [String, { type: 'bigint' }],
  transactionHash: [
    String,
    { type: 'bytea', name: 'transaction_hash', ...reading((hash) => `0x${hash.toString('hex')}`) },
  ],
  batchCid: [String, { type: 'text', name: 'batch_cid', nullable: true }],
};
for (const [name, [type, column]] of Object.entries(FIELDS)) {
  Column(column)(Submission.prototype, name);
  Field(() => type, { nullable: column.nullable })(Submission.prototype, name);
}
for (const name of ['blockNumber', 'logIndex']) Field(() => Int)(Submission.prototype, name);
Entity('submissions')(Submission);
ObjectType()(Submission);

const options = {
  type: 'postgres',
  url: process.env.DATABASE_URL,
  schema: 'loomdex',
  entities: [Submission],
};
const dataSource = await new DataSource(options).initialize();

class SubmissionResolver {
  submissions() {
    return dataSource.getRepository(Submission).find({ order: { id: 'ASC' }, take: 100 });
  }
}
Query(() => [Submission])(SubmissionResolver.prototype, 'submissions');
Resolver()(SubmissionResolver);

const server = new ApolloServer({ schema: await buildSchema({ resolvers: [SubmissionResolver] }) });
console.log((await startStandaloneServer(server, { listen: { host: '127.0.0.1', port: 0 } })).url);
