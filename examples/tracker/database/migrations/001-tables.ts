import type { ColumnDefinitionBuilder, CreateTableBuilder, Kysely } from 'kysely'

type Column = (column: ColumnDefinitionBuilder) => ColumnDefinitionBuilder

const required: Column = (column) => column.notNull()
const unique: Column = (column) => column.notNull().unique()
const counter: Column = (column) => column.notNull().defaultTo(0)
const author: Column = (column) => column.notNull().references('users.name')
const partOf =
  (parent: string): Column =>
  (column) =>
    column.notNull().references(parent).onDelete('cascade')

/** Uses only types and constraints that SQLite and PostgreSQL both accept. */
export async function up(db: Kysely<unknown>): Promise<void> {
  const table = (name: string): CreateTableBuilder<string, string> =>
    db.schema
      .createTable(name)
      .addColumn('id', 'text', (column) => column.primaryKey())
      .addColumn('createdAt', 'text', required)

  await table('users')
    .addColumn('name', 'text', unique)
    .addColumn('role', 'text', required)
    .addColumn('email', 'text', unique)
    .addColumn('verifiedAt', 'text')
    .addColumn('passwordHash', 'text')
    .execute()

  await table('projects')
    .addColumn('key', 'text', unique)
    .addColumn('name', 'text', required)
    .addColumn('description', 'text', required)
    .addColumn('lastIssueNumber', 'integer', counter)
    .execute()

  await table('issues')
    .addColumn('project', 'text', partOf('projects.key'))
    .addColumn('number', 'integer', required)
    .addColumn('title', 'text', required)
    .addColumn('description', 'text', required)
    .addColumn('status', 'text', required)
    .addColumn('priority', 'text', required)
    .addColumn('author', 'text', author)
    .addColumn('assignee', 'text', (column) => column.references('users.name'))
    .addColumn('updatedAt', 'text', required)
    .addColumn('lastCommentNumber', 'integer', counter)
    .addUniqueConstraint('issuesByNumber', ['project', 'number'])
    .execute()

  await table('comments')
    .addColumn('issueId', 'text', partOf('issues.id'))
    .addColumn('number', 'integer', required)
    .addColumn('text', 'text', required)
    .addColumn('author', 'text', author)
    .addUniqueConstraint('commentsByNumber', ['issueId', 'number'])
    .execute()

  await table('attachments')
    .addColumn('issueId', 'text', partOf('issues.id'))
    .addColumn('name', 'text', required)
    .addColumn('mediaType', 'text', required)
    .addColumn('size', 'integer', required)
    .addColumn('content', 'bytea', required)
    .addColumn('author', 'text', author)
    .execute()
  await db.schema.createIndex('attachmentsByIssue').on('attachments').column('issueId').execute()
}

export async function down(db: Kysely<unknown>): Promise<void> {
  for (const name of ['attachments', 'comments', 'issues', 'projects', 'users']) {
    await db.schema.dropTable(name).execute()
  }
}
