import { Arg, Field, InputType, Int } from 'type-graphql';
import { BytesScalar } from '../../model/scalars.js';
import { blockWithHash, type View } from '../../store/view.js';
import { UserError } from '../../support/errors.js';
import type { RequestContext } from '../request/context.js';

@InputType('Block_height', {
  description: 'A block to answer at. Of several keys, `hash` wins, then `number`.',
})
export class BlockHeight {
  @Field(() => BytesScalar, { nullable: true, description: 'The state after the block with this hash.' })
  hash?: string | null;

  @Field(() => Int, { nullable: true, description: 'The state after this block.' })
  number?: number | null;

  @Field(() => Int, { nullable: true, description: 'The newest state, if the index has reached this block.' })
  number_gte?: number | null;
}

export type BlockArgument = BlockHeight | null | undefined;

export const BLOCK_OPTIONS = {
  nullable: true,
  description: 'The block to answer at; the newest by default.',
};

/** The `block` argument of a root field. `viewFor` turns it into a view. */
export function BlockArg(): ReturnType<typeof Arg> {
  return Arg('block', () => BlockHeight, BLOCK_OPTIONS);
}

// Clients match on the words of these three errors, which are graph-node's.

async function numberOf(context: RequestContext, hash: string): Promise<number> {
  const number = await context.memo(`hash ${hash}`, () =>
    context.read((session) => blockWithHash(session, hash)),
  );
  if (number === undefined)
    throw new UserError(`Cannot answer at ${hash.slice(0, 66)}: no block with that hash found`);
  return number;
}

function checkReached(head: View, number: number): void {
  if (number <= head.block) return;
  throw new UserError(
    `loomdex has only indexed up to block number ${head.block} and data for block number ${number} is therefore not yet available`,
  );
}

function checkStarted({ fromBlock }: View, number: number): void {
  const first = fromBlock > 1 ? fromBlock : 0;
  if (number >= first) return;
  throw new UserError(
    `loomdex only has data starting at block number ${first} and data for block number ${number} is therefore not available`,
  );
}

export async function viewFor(context: RequestContext, block: BlockArgument): Promise<View> {
  const head = await context.head();
  const number = block?.hash == null ? block?.number : await numberOf(context, block.hash);
  checkReached(head, number ?? block?.number_gte ?? 0);
  if (number == null || number === head.block) return head;
  checkStarted(head, number);
  return context.viewAt(number);
}
