import { useMutation } from '@tanstack/react-query'
import { useNavigate } from '@tanstack/react-router'
import type { ReactNode } from 'react'
import { fieldErrors } from 'tenonkit/query'
import { api } from '../api.js'
import { Field, Form } from '../parts/form.js'

export function NewProject(): ReactNode {
  const navigate = useNavigate()
  const { mutate, error, isPending } = useMutation(
    api.projects.create.mutationOptions({
      invalidates: [api.projects.list],
      onSuccess: ({ key }) => navigate({ to: '/projects/$project', params: { project: key } }),
    }),
  )
  const errors = fieldErrors(error, { KEY_TAKEN: 'key' })
  return (
    <section className="card">
      <h1>New project</h1>
      <Form
        action="Create project"
        errors={errors}
        busy={isPending}
        onSubmit={(field) =>
          mutate({
            body: { name: field('name'), key: field('key'), description: field('description') },
          })
        }
      >
        <Field label="Name" name="name" placeholder="Website" errors={errors} />
        <Field label="Key" name="key" placeholder="WEB" errors={errors} />
        <Field label="Description" name="description" errors={errors} />
      </Form>
    </section>
  )
}
