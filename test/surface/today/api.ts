import { startServerProcess } from '../../support/server-process.js';
import { answerFacts, inputFacts } from './fields.js';

function contentFacts(subject: string, content, factsOf): string[] {
  return Object.entries(content ?? {}).flatMap(([type, { schema }]) => [
    `${subject} comes as ${type}`,
    ...factsOf(subject, schema),
  ]);
}

function operationFacts(route: string, operation): string[] {
  const { operationId: id, parameters = [], requestBody, responses } = operation;
  const { default: problem, ...answers } = responses;
  const body = requestBody?.content;
  const needsBody = Object.values(body ?? {}).some(({ schema }) => schema.required?.length > 0);
  return [
    id,
    `${id} is ${route}`,
    ...parameters.flatMap(({ name, in: place, required, schema }) => [
      ...inputFacts(`${id} ${place}.${name}`, schema),
      ...(required ? [`${id} requires ${place}.${name}`] : []),
    ]),
    ...(needsBody ? [`${id} requires body`] : []),
    ...contentFacts(`${id} body`, body, inputFacts),
    ...Object.entries(answers).flatMap(([status, { content }]) => [
      `${id} answers ${status}`,
      ...contentFacts(`${id} ${status}`, content, answerFacts),
    ]),
    ...(problem ? [`${id} refuses with ${problem.$ref?.split('/').at(-1)}`] : []),
  ];
}

export async function apiFacts(): Promise<string[]> {
  const server = await startServerProcess();
  const response = await fetch(`${server.issuer}/admin/api/openapi.json`);
  const { paths, components } = await response.json();
  await server.stop();
  return [
    ...Object.entries(paths).flatMap(([path, operations]) =>
      Object.entries(operations).flatMap(([method, operation]) =>
        operationFacts(`${method.toUpperCase()} ${path}`, operation),
      ),
    ),
    ...Object.entries(components.responses).flatMap(([name, { content }]) =>
      contentFacts(name, content, answerFacts),
    ),
  ];
}
