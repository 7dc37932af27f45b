const alternativesOf = (schema) =>
  (schema.anyOf ?? schema.oneOf)?.flatMap(alternativesOf) ?? [schema];

const typesOf = (schema): string[] => [schema.type ?? 'anything'].flat();

const choicesOf = (schema): string[] | undefined =>
  (schema.enum ?? ('const' in schema ? [schema.const] : undefined))?.map((choice) =>
    JSON.stringify(choice),
  );

/** A list's items are `[]`, and the values under any other key are `*`. */
function partsOf(subject: string, { properties = {}, items, additionalProperties: rest }) {
  return [
    ...Object.entries(properties).map(([name, part]) => [`${subject}.${name}`, part]),
    ...(items ? [[`${subject}[]`, items]] : []),
    ...(rest && Object.keys(rest).length > 0 ? [[`${subject}.*`, rest]] : []),
  ];
}

/** From the JSON Schema of what a program sends. It may come to take more. */
export function inputFacts(subject: string, schema): string[] {
  const { default: fallback } = schema;
  const hasDefault = fallback !== undefined && typeof fallback !== 'object';
  return [
    subject,
    ...(hasDefault ? [`${subject} defaults to ${JSON.stringify(fallback)}`] : []),
    ...alternativesOf(schema).flatMap((one) => [
      ...(choicesOf(one) ?? typesOf(one)).map((what) => `${subject} takes ${what}`),
      ...(one.required ?? []).map((name) => `${subject} requires ${name}`),
      ...partsOf(subject, one).flatMap(([name, part]) => inputFacts(name, part)),
    ]),
  ];
}

/** From the JSON Schema of what a program reads. Its type is fixed, and its choices may grow. */
export function answerFacts(subject: string, schema): string[] {
  const alternatives = alternativesOf(schema);
  const types = [...new Set(alternatives.flatMap(typesOf))].sort();
  return [
    `${subject} is ${types.join(' or ')}`,
    ...alternatives.flatMap((one) => [
      ...(choicesOf(one) ?? []).map((choice) => `${subject} may be ${choice}`),
      ...(one.required ?? []).map((name) => `${subject}.${name} is always there`),
      ...partsOf(subject, one).flatMap(([name, part]) => answerFacts(name, part)),
    ]),
  ];
}
