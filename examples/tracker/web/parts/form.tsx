import { type ComponentProps, type ReactNode, useId } from 'react'
import type { FieldErrors } from 'tenonkit/query'
import { Notice } from './notice.js'

interface FormProps {
  readonly errors: FieldErrors
  readonly busy: boolean
  /** The text of the button. */
  readonly action: string
  readonly className?: string
  readonly children: ReactNode
  /** It is given a reader of the fields, and a way to empty them. */
  onSubmit(field: (name: string) => string, reset: () => void): void
}

/** A form that leaves all checking to the server, which knows the contract. */
export function Form({
  errors,
  busy,
  action,
  className,
  children,
  onSubmit,
}: FormProps): ReactNode {
  return (
    <form
      noValidate
      className={className}
      onSubmit={(event) => {
        event.preventDefault()
        const form = event.currentTarget
        const values = new FormData(form)
        onSubmit(
          (name) => `${values.get(name) ?? ''}`,
          () => form.reset(),
        )
      }}
    >
      {children}
      <button type="submit" className="primary" disabled={busy}>
        {action}
      </button>
      <Notice error={errors.root} />
    </form>
  )
}

interface FieldProps extends ComponentProps<'input'> {
  readonly label: string
  readonly name: string
  readonly errors: FieldErrors
}

/** An input with the server's message about it. */
export function Field({ label, errors, ...input }: FieldProps): ReactNode {
  const id = useId()
  const error = errors[input.name]
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <input {...input} id={id} aria-invalid={!!error} aria-describedby={error && `${id}-error`} />
      {error && (
        <small id={`${id}-error`} role="alert">
          {error}
        </small>
      )}
    </div>
  )
}
