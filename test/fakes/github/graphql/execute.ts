import { schema as published } from '@octokit/graphql-schema';
import {
  buildClientSchema,
  executeSync,
  getOperationAST,
  getVariableValues,
  GraphQLError,
  parse,
  validate,
  visit,
  type DocumentNode,
  type GraphQLFieldResolver,
  type IntrospectionQuery,
} from 'graphql';
import { errorReply, type Reply, type Request } from '../http/messages.js';
import { ApiError } from '../state/errors.js';
import type { Hub } from '../state/hub.js';
import type { Settings } from '../state/settings.js';
import { checkLimits } from './limits.js';
import { mutationRoot } from './mutations.js';
import { TypedError, type Node } from './node.js';
import { queryRoot } from './roots.js';

const schema = buildClientSchema(published.json as IntrospectionQuery, { assumeValid: true });
const prepared = new Map<string, { document?: DocumentNode; errors: readonly Error[] }>();

const OVERLOADS: Record<Settings['overload'], Reply> = {
  timeout: { status: 504, body: { message: "We couldn't respond to your request in time." } },
  resources: {
    status: 200,
    body: {
      data: { repository: null },
      errors: [
        {
          type: 'RESOURCE_LIMITS_EXCEEDED',
          path: ['repository'],
          message: 'Resource limits for this query exceeded.',
        },
      ],
    },
  },
};

function aliasesIn(document: DocumentNode): number {
  let count = 0;
  visit(document, { Field: ({ alias }) => void (alias && count++) });
  return count;
}

function prepare(request: Request) {
  const query = String(request.body?.query ?? '');
  if (!prepared.has(query)) {
    try {
      const document = parse(query);
      prepared.set(query, { document, errors: validate(schema, document) });
    } catch (error) {
      prepared.set(query, { errors: [error as Error] });
    }
  }
  const { document, errors } = prepared.get(query)!;
  return { document, errors, operation: document && getOperationAST(document, request.body.operationName) };
}

export const isMutation = (request: Request) => prepare(request).operation?.operation === 'mutation';

/** As on GitHub, a bad query still gets status 200. */
export function answer(hub: Hub, request: Request): Reply {
  if (!request.token) return errorReply(new ApiError(401, 'This endpoint requires you to be authenticated.'));
  const report = (error: Error) => hub.report(`GraphQL: ${error.message}`);
  const refuse = (errors: readonly Error[]) => {
    errors.forEach(report);
    return { status: 200, body: { errors: errors.map(formatError) } };
  };

  const { document, operation, errors } = prepare(request);
  if (errors.length > 0) return refuse(errors);
  if (!document || !operation) return refuse([new Error('An operation name is required')]);
  const { variables, operationName } = request.body;
  const values = getVariableValues(schema, operation.variableDefinitions ?? [], variables ?? {});
  if (values.errors) return refuse(values.errors);
  let points;
  try {
    points = checkLimits(schema, document, operation, values.coerced);
  } catch (error) {
    return refuse([error as Error]);
  }

  const { mostAliases, overload } = hub.settings;
  if (mostAliases !== null && aliasesIn(document) > mostAliases) return OVERLOADS[overload];

  const rootValue = isMutation(request) ? mutationRoot(hub) : queryRoot(hub);
  const result = executeSync({
    schema,
    document,
    operationName,
    variableValues: variables,
    rootValue,
    fieldResolver,
  });
  result.errors?.filter((error) => !(error.originalError instanceof TypedError)).forEach(report);
  return { status: 200, points, body: { data: result.data, errors: result.errors?.map(formatError) } };
}

/** A null for what is not modelled, or an ignored filter, would let a test pass for the wrong reason. */
const fieldResolver: GraphQLFieldResolver<Node, unknown> = (source, args, _context, info) => {
  const name = `${info.parentType.name}.${info.fieldName}`;
  if (!Object.hasOwn(source, info.fieldName)) throw new Error(`${name} is not modelled by the local GitHub`);
  const field = source[info.fieldName];
  const read = new Set<string | symbol>();
  const watched = new Proxy(args, { get: (target, key) => (read.add(key), target[key]) });
  const value = typeof field === 'function' ? field(watched) : field;
  for (const {
    name: { value: argument },
  } of info.fieldNodes[0].arguments ?? []) {
    if (!read.has(argument) && (args[argument] ?? null) !== null) {
      throw new Error(`The argument ${argument} of ${name} is not modelled by the local GitHub`);
    }
  }
  return value;
};

function formatError(error: Error) {
  const located = error instanceof GraphQLError ? error : undefined;
  const cause = located?.originalError ?? error;
  const type = cause instanceof TypedError ? cause.type : undefined;
  return { type, path: located?.path, locations: located?.locations, message: error.message };
}
