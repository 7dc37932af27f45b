import { createRequire } from 'node:module';
import type { z } from 'zod';
import { jsonSchema } from '../../../admin/operation/json-schema.js';
import type { Operation } from '../../../admin/operation/operation.js';
import { NOTHING } from '../../../admin/operation/operation.js';
import { OPERATIONS } from '../../../admin/operations.js';
import { API_PATH } from '../paths.js';
import { PROBLEM_TYPE, problemSchema } from './problem.js';

const PARAMETER = /:(\w+)/g;

function parametersOf({ method, path, input }: Operation): object[] {
  const inPath = [...path.matchAll(PARAMETER)].map(([, name]) => ({
    name,
    in: 'path',
    required: true,
    schema: { type: 'string' },
  }));
  const fields = method === 'GET' ? Object.entries(jsonSchema(input).properties ?? {}) : [];
  return [...inPath, ...fields.map(([name, schema]) => ({ name, in: 'query', schema }))];
}

function jsonContent(schema: z.ZodType): object {
  return { 'application/json': { schema: jsonSchema(schema) } };
}

function describe(operation: Operation): object {
  const { name, summary, right, method, input, answer, status } = operation;
  const csv = { 'text/csv': { schema: { type: 'string' } } };
  const hasBody = method !== 'GET' && input !== NOTHING;
  return {
    operationId: name,
    summary: right === 'operator' ? `${summary} (operator)` : summary,
    parameters: parametersOf(operation),
    requestBody: hasBody ? { required: true, content: jsonContent(input) } : undefined,
    responses: {
      [status]: {
        description: 'Done',
        content: answer && (answer === 'csv' ? csv : jsonContent(answer)),
      },
      default: { $ref: '#/components/responses/Problem' },
    },
  };
}

export function openApiDocument(url: string): object {
  const paths: Record<string, object> = {};
  for (const operation of OPERATIONS) {
    const path = API_PATH + operation.path.replace(PARAMETER, '{$1}');
    paths[path] = { ...paths[path], [operation.method.toLowerCase()]: describe(operation) };
  }
  const { version } = createRequire(import.meta.url)('../../../../package.json');
  return {
    openapi: '3.1.0',
    info: { title: 'oidc-provider-passkeys admin API', version },
    servers: [{ url }],
    security: [{ token: [] }],
    paths,
    components: {
      securitySchemes: {
        token: { type: 'http', scheme: 'bearer', description: "The operator's, or a tenant's" },
      },
      responses: {
        Problem: {
          description: 'A refusal or a fault, as in RFC 9457',
          content: { [PROBLEM_TYPE]: { schema: jsonSchema(problemSchema) } },
        },
      },
    },
  };
}
