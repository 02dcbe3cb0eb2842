import type { GraphQLResolveInfo } from 'graphql';
import { Arg, Ctx, FieldResolver, Info, Resolver, Root } from 'type-graphql';
import { type Content, holdingsOf } from '../../../mappings/symbiotic/sets.js';
import type { RequestContext } from '../../api/request/context.js';
import { inView, loadRow, viewOf } from '../../api/request/rows.js';
import type { Extension } from '../../api/schema/resolvers.js';
import { graphqlEnum } from '../../api/schema/value-types.js';
import { Epoch } from '../../model/epoch.js';
import { Node } from '../../model/node.js';
import { sql } from '../../postgres/sql.js';
import { rowsOf } from '../../store/sources/rows.js';
import { fromJson } from '../../support/json.js';
import { ExtraData, Settlement, ValidatorSetMember } from './types.js';

interface SetRow {
  readonly id: string;
  readonly holdings: string;
}

const ExtraDataMode = graphqlEnum('ExtraDataMode', 'The verifier that extra data is for.', {
  SIMPLE: 'The one that is given the whole set with each proof.',
  ZK: 'The one that takes a zero-knowledge proof.',
});

/** Null for a set that could not be derived. */
function loadContent(context: RequestContext, set: SetRow): Promise<Content | null> {
  const view = viewOf(set);
  const loader = context.loader(`set contents ${view.block}`, async (epochs: readonly string[]) => {
    const rows = await context.read((session) =>
      session.rows<{ epoch: string; content: string }>(sql`
        SELECT DISTINCT ON ("epochNumber") "epochNumber"::text AS epoch, content
        FROM ${rowsOf(view.model.of('SetContent'), view)} c
        WHERE "epochNumber" = ANY(${epochs}::numeric[]) ORDER BY "epochNumber", id DESC`),
    );
    const contents = new Map(rows.map(({ epoch, content }) => [epoch, fromJson(content) as Content]));
    return epochs.map((epoch) => contents.get(epoch) ?? null);
  });
  return loader.load(set.id);
}

export const extension: Extension = (model) => {
  const sets = model.of('ValidatorSet');

  @Resolver(() => Epoch)
  class EpochResolver {
    @FieldResolver(() => sets.type, {
      description: 'Its validator set. Null until every chain of the network has passed its start.',
      nullable: true,
    })
    validatorSet(
      @Root() epoch: Epoch,
      @Ctx() context: RequestContext,
      @Info() info: GraphQLResolveInfo,
    ): Promise<object | null> {
      return loadRow(context, viewOf(epoch), sets, String(epoch.id), info);
    }
  }

  @Resolver(() => sets.type)
  class SetResolver {
    @FieldResolver(() => [ValidatorSetMember], {
      description: 'Its operators by address, inactive ones too. Null if it cannot be derived.',
      nullable: true,
    })
    async members(@Root() set: SetRow, @Ctx() context: RequestContext): Promise<ValidatorSetMember[] | null> {
      const content = await loadContent(context, set);
      return content && content.members.map((member) => inView({ ...member }, viewOf(set)));
    }

    @FieldResolver(() => [Settlement], { description: "What each of the epoch's settlements holds." })
    settlements(@Root() set: SetRow): Settlement[] {
      return holdingsOf(set).map(({ chainId, address, commit }) => ({
        chainId,
        address,
        isCommitted: commit !== null,
        headerHash: commit?.headerHash ?? null,
      }));
    }

    @FieldResolver(() => [ExtraData], {
      description: 'What a verifier needs beside the header, by key. Null if the set cannot be derived.',
      nullable: true,
    })
    async extraData(
      @Root() set: SetRow,
      @Arg('mode', () => ExtraDataMode, { description: 'Which verifier.' }) mode: keyof Content['extraData'],
      @Ctx() context: RequestContext,
    ): Promise<readonly ExtraData[] | null> {
      return (await loadContent(context, set))?.extraData[mode] ?? null;
    }
  }

  @Resolver(() => ValidatorSetMember)
  class MemberResolver {
    @FieldResolver(() => Node, { description: 'The operator.' })
    node(
      @Root() member: ValidatorSetMember,
      @Ctx() context: RequestContext,
      @Info() info: GraphQLResolveInfo,
    ): Promise<Node | null> {
      return loadRow(context, viewOf(member), Node, member.operator, info);
    }
  }

  return [EpochResolver, SetResolver, MemberResolver];
};
