import { useMutation } from '@tanstack/react-query'
import type { ReactNode } from 'react'
import { fieldErrors } from 'tenonkit/query'
import { api } from '../api.js'
import { Field, Form } from '../parts/form.js'

/** For admins. The router keeps others away, and the server would refuse them. */
export function Roles(): ReactNode {
  const { mutate, data, error, isPending } = useMutation(
    api.users.setRole.mutationOptions({ invalidates: [api.account.me] }),
  )
  const errors = fieldErrors(error, { USER_NOT_FOUND: 'name' })
  return (
    <section className="card">
      <h1>Roles</h1>
      <Form
        action="Set role"
        errors={errors}
        busy={isPending}
        onSubmit={(field) =>
          mutate({
            params: { name: field('name') },
            body: { role: field('role') === 'admin' ? 'admin' : 'member' },
          })
        }
      >
        <Field label="User" name="name" errors={errors} />
        <label className="field">
          Role
          <select name="role">
            <option>admin</option>
            <option>member</option>
          </select>
        </label>
      </Form>
      {data && <p role="status">Saved the role of {data.name}.</p>}
    </section>
  )
}
