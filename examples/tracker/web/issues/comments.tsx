import { useMutation } from '@tanstack/react-query'
import type { ReactNode } from 'react'
import { fieldErrors } from 'tenonkit/query'
import { api, useLiveInfiniteQuery } from '../api.js'
import { Field, Form } from '../parts/form.js'
import { Avatar, Day } from '../parts/marks.js'
import { More } from '../parts/more.js'
import { Notice } from '../parts/notice.js'

export function Comments(params: { project: string; issue: number }): ReactNode {
  const list = useLiveInfiniteQuery(api.comments.list.infiniteOptions({ params }), {
    rooms: () => [params.project],
    refetchOn: { discussed: ({ issue }) => issue === params.issue },
  })
  const { mutate, error, isPending } = useMutation(
    api.comments.add.mutationOptions({ invalidates: [api.comments.list.queryKey({ params })] }),
  )
  const errors = fieldErrors(error)
  const comments = list.data?.pages.flatMap((page) => page.items)

  return (
    <section className="comments">
      <h2>Comments</h2>
      {comments?.map(({ number, author, text, createdAt }) => (
        <article key={number}>
          <Avatar name={author} />
          <b>{author}</b> <Day date={createdAt} />
          <p>{text}</p>
        </article>
      ))}
      <More query={list} />
      <Notice error={list.error} />
      <Form
        className="inline"
        action="Send"
        errors={errors}
        busy={isPending}
        onSubmit={(field, onSuccess) =>
          mutate({ params, body: { text: field('text') } }, { onSuccess })
        }
      >
        <Field
          label="Comment"
          name="text"
          placeholder="Write a comment"
          autoComplete="off"
          errors={errors}
        />
      </Form>
    </section>
  )
}
