import { Field, Int, ObjectType } from 'type-graphql';
import { BigIntScalar, BytesScalar } from '../../model/scalars.js';

@ObjectType({ description: "One of a member's keys." })
class ValidatorKey {
  @Field(() => Int, { description: 'Sixteen times its type (0 BN254, 1 ECDSA, 2 BLS12-381), plus an id.' })
  tag!: number;

  @Field(() => BytesScalar, { description: 'The key, as the registry holds it.' })
  payload!: string;
}

@ObjectType({ description: 'A vault that gives a member power.' })
class ValidatorVault {
  @Field(() => BigIntScalar, { description: 'The chain of the provider that reports it.' })
  chainId!: bigint;

  @Field(() => BytesScalar, { description: "The vault's address." })
  address!: string;

  @Field(() => BigIntScalar, { description: 'The power that it gives, before any cap.' })
  votingPower!: bigint;
}

@ObjectType({ description: 'An operator in a validator set.' })
export class ValidatorSetMember {
  operator!: string;

  @Field(() => BigIntScalar, {
    description: "The sum of its vaults, cut to the network's cap if it is active.",
  })
  votingPower!: bigint;

  @Field(() => Boolean, { description: 'Whether its power counts.' })
  isActive!: boolean;

  @Field(() => Boolean, { description: 'Whether it was drawn to aggregate signatures.' })
  isAggregator!: boolean;

  @Field(() => Boolean, { description: 'Whether it was drawn to commit the next header.' })
  isCommitter!: boolean;

  @Field(() => [ValidatorKey], { description: 'Its keys, by tag.' })
  keys!: readonly ValidatorKey[];

  @Field(() => [ValidatorVault], { description: 'Its vaults, by address.' })
  vaults!: readonly ValidatorVault[];
}

@ObjectType({ description: 'What one settlement contract holds for an epoch.' })
export class Settlement {
  @Field(() => BigIntScalar, { description: 'The chain that it is on.' })
  chainId!: bigint;

  @Field(() => BytesScalar, { description: "The contract's address." })
  address!: string;

  @Field(() => Boolean, { description: 'Whether it holds a header for the epoch.' })
  isCommitted!: boolean;

  @Field(() => BytesScalar, { description: 'The hash of that header, if it does.', nullable: true })
  headerHash!: string | null;
}

@ObjectType({ description: 'A value that is committed beside a header, for the verifier.' })
export class ExtraData {
  @Field(() => BytesScalar, { description: 'Its key, as in `getExtraDataAt`.' })
  key!: string;

  @Field(() => BytesScalar, { description: 'Null where the rules do not determine it.', nullable: true })
  value!: string | null;
}
