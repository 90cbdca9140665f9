import { binary, group, multipart, response, route } from 'tenonkit'
import { z } from 'zod'
import { prose, Timestamp } from '../fields.js'
import { IssueParams, issueErrors } from '../issues/routes.js'
import { UserName } from '../users/routes.js'

const FileName = prose(255).min(1)

const Upload = z.object({
  file: z.file().refine(({ name }) => FileName.safeParse(name).success, 'Give it a usable name'),
})

export const Attachment = z.object({
  id: z.uuid(),
  name: FileName,
  mediaType: z.string(),
  size: z.int().nonnegative(),
  author: UserName,
  createdAt: Timestamp,
})

export const attachments = group(
  {
    prefix: '/projects/:project/issues/:issue/attachments',
    tags: ['attachments'],
    errors: issueErrors,
  },
  {
    list: route({
      method: 'GET',
      path: '/',
      summary: 'List the files of an issue',
      auth: false,
      params: IssueParams,
      responses: { 200: z.array(Attachment) },
    }),
    upload: route({
      method: 'POST',
      path: '/',
      summary: 'Attach a file of up to 10 MiB',
      params: IssueParams,
      body: multipart(Upload),
      limits: { uploadBytes: 10 * 2 ** 20 },
      responses: { 201: Attachment },
    }),
    download: route({
      method: 'GET',
      path: '/:id',
      summary: 'Download a file',
      auth: false,
      params: IssueParams.extend({ id: z.uuid() }),
      responses: {
        // Always as opaque bytes, so that an uploaded page never runs on this origin.
        200: response(binary(), { headers: z.object({ 'content-disposition': z.string() }) }),
      },
      errors: { ATTACHMENT_NOT_FOUND: { status: 404 } },
    }),
  },
)
