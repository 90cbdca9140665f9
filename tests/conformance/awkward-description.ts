const ref = (name) => ({ $ref: `#/components/schemas/${name}` })
const string = { type: 'string' }
const object = (properties, required?) => ({
  type: 'object',
  properties,
  ...(required && { required }),
})
const json = (schema) => ({
  description: '',
  required: true,
  content: { 'application/json': { schema } },
})
const reply = (schema) => ({ 200: { description: '', content: json(schema).content } })

export const TEXT =
  // biome-ignore lint/suspicious/noTemplateCurlyInString: text that must not become a template
  '*/ globalThis.ran = 1 /* `${x}` \'"\\ \r\n// @ts-expect-error\u2028</script>\ud800 $&'

/** A description with the names, the text and the schemas that generators stumble on. */
export const awkward = {
  openapi: '3.1.0',
  info: { title: TEXT, version: '1' },
  paths: {
    '/users': {
      post: {
        operationId: 'create',
        parameters: [{ name: 'limit', in: 'query', schema: { type: 'integer', default: 5 } }],
        requestBody: json(ref('User')),
        responses: reply(ref('User')),
      },
    },
    '/pets': { get: { operationId: 'pet', responses: reply(ref('Pet')) } },
    '/files': {
      post: {
        operationId: 'upload',
        requestBody: {
          required: true,
          content: {
            'multipart/form-data': {
              schema: object({ file: { ...string, format: 'binary' } }, ['file']),
            },
          },
        },
        responses: reply({ type: 'array', items: ref('Event') }),
      },
    },
    "/it's/{a-b}/`*/": {
      get: {
        operationId: TEXT,
        tags: ['../../x'],
        summary: TEXT,
        parameters: [
          { name: 'a-b', in: 'path', required: true, schema: string },
          { name: TEXT, in: 'query', description: TEXT, schema: { enum: [TEXT], default: TEXT } },
        ],
        responses: reply(ref('class')),
      },
    },
  },
  components: {
    schemas: {
      User: {
        allOf: [
          object({
            id: { ...string, readOnly: true },
            password: { ...string, writeOnly: true },
            name: string,
          }),
          object({ role: { ...string, default: 'guest' }, data: { type: 'object' } }),
          { required: ['id', 'name', 'password'] },
        ],
      },
      Pet: {
        ...object({ kind: string }, ['kind']),
        oneOf: [ref('Cat'), ref('Dog')],
        discriminator: {
          propertyName: 'kind',
          mapping: { cat: ref('Cat').$ref, kitten: ref('Cat').$ref },
        },
      },
      Cat: {
        allOf: [ref('Pet'), object({ lives: { type: 'integer' }, friend: ref('Pet') }, ['lives'])],
      },
      Dog: { allOf: [ref('Pet'), object({ bark: string })] },
      Event: object({
        id: { type: 'integer', format: 'int64' },
        at: ref('Date'),
        note: { ...string, pattern: '^/only-in-schemas\n' },
      }),
      Date: { ...string, format: 'date-time' },
      Blob: string,
      Variant: { const: 1 },
      variant: { const: -2 },
      '1st': {
        type: 'array',
        prefixItems: [string, { type: ['number', 'null'] }],
        minItems: 1,
        items: false,
      },
      class: {
        ...object({
          [TEXT]: { description: TEXT, format: TEXT },
          ['__proto__']: string,
          zone: { enum: ['GMT+1', 'GMT-1'] },
        }),
        description: TEXT,
        additionalProperties: { type: 'number' },
      },
      Json: {
        anyOf: [
          string,
          { type: 'array', items: ref('Json') },
          { type: 'object', additionalProperties: ref('Json') },
        ],
      },
      Odd: { not: { const: 'x' }, enum: [{ a: [1] }, null, 'b'] },
      Nothing: false,
    },
  },
}
