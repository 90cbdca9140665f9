import { useMutation } from '@tanstack/react-query'
import { Link } from '@tanstack/react-router'
import type { ReactNode } from 'react'
import { fieldErrors } from 'tenonkit/query'
import { api } from '../api.js'
import { Field, Form } from '../parts/form.js'

// Neither page navigates. Once `me` names a user, the router sends them back to where they were.
const invalidates = [api.account.me]

export function LogIn(): ReactNode {
  const { mutate, error, isPending } = useMutation(
    api.account.login.mutationOptions({ invalidates }),
  )
  const errors = fieldErrors(error, {
    INVALID_CREDENTIALS: () => ({ root: 'That email address and password do not match.' }),
  })
  return (
    <Card title="Welcome back">
      <Form
        action="Log in"
        errors={errors}
        busy={isPending}
        onSubmit={(field) =>
          mutate({ body: { email: field('email'), password: field('password') } })
        }
      >
        <Field label="Email" name="email" type="email" autoComplete="username" errors={errors} />
        <Field
          label="Password"
          name="password"
          type="password"
          autoComplete="current-password"
          errors={errors}
        />
      </Form>
      <p>
        New here?{' '}
        <Link to="/signup" search className="other-way">
          Create an account
        </Link>
      </p>
    </Card>
  )
}

export function SignUp(): ReactNode {
  const { mutate, error, isPending } = useMutation(
    api.account.register.mutationOptions({ invalidates }),
  )
  const errors = fieldErrors(error, {
    NAME_TAKEN: 'name',
    EMAIL_TAKEN: 'email',
    WEAK_PASSWORD: ({ data }) => ({ password: data.reasons.join(' ') }),
  })
  return (
    <Card title="Create your account">
      <Form
        action="Sign up"
        errors={errors}
        busy={isPending}
        onSubmit={(field) =>
          mutate({
            body: { name: field('name'), email: field('email'), password: field('password') },
          })
        }
      >
        <Field label="Name" name="name" placeholder="ada" errors={errors} />
        <Field label="Email" name="email" type="email" autoComplete="username" errors={errors} />
        <Field
          label="Password"
          name="password"
          type="password"
          autoComplete="new-password"
          errors={errors}
        />
      </Form>
      <p>
        Already have one?{' '}
        <Link to="/login" search className="other-way">
          Log in
        </Link>
      </p>
    </Card>
  )
}

function Card({ title, children }: { title: string; children: ReactNode }): ReactNode {
  return (
    <main className="entrance">
      <span className="brand">Tracker</span>
      <section className="card">
        <h1>{title}</h1>
        {children}
      </section>
    </main>
  )
}
