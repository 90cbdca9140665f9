import { useMutation } from '@tanstack/react-query'
import { type ReactNode, useState } from 'react'
import { buildPath } from 'tenonkit'
import { type Progress, progress } from 'tenonkit/client'
import contract from '../../contract.js'
import { api, useLiveQuery } from '../api.js'
import { Notice } from '../parts/notice.js'

const kilobytes = new Intl.NumberFormat(undefined, { style: 'unit', unit: 'kilobyte' })

export function Attachments(params: { project: string; issue: number }): ReactNode {
  const files = useLiveQuery(api.attachments.list.queryOptions({ params }), {
    rooms: () => [params.project],
    refetchOn: { discussed: ({ issue }) => issue === params.issue },
  })
  const upload = useMutation(
    api.attachments.upload.mutationOptions({
      invalidates: [api.attachments.list.queryKey({ params })],
    }),
  )
  const [sent, setSent] = useState<Progress>()

  function send(input: HTMLInputElement): void {
    const file = input.files?.[0]
    if (!file) return
    // Otherwise the same file could not be chosen again after a failure.
    input.value = ''
    setSent(undefined)
    upload.mutate({ params, body: { file }, plugins: [progress({ upload: setSent })] })
  }

  return (
    <section className="files">
      <h2>Files</h2>
      {files.data?.map(({ id, name, size }) => (
        <a
          key={id}
          href={buildPath(contract.routes.attachments.download, { params: { ...params, id } })}
        >
          {name} <small>{kilobytes.format(Math.ceil(size / 1000))}</small>
        </a>
      ))}
      {upload.isPending ? (
        <label>
          {upload.variables.body.file.name}
          <progress value={sent?.loaded} max={sent?.total} />
        </label>
      ) : (
        <label className="attach">
          + Attach a file
          <input type="file" onChange={({ target }) => send(target)} />
        </label>
      )}
      <Notice error={upload.error ?? files.error} />
    </section>
  )
}
