import { type Context, useContext } from 'react'
import { TenonError } from '../../common/error.js'

/** `useContext` that throws if the provider is missing. */
export function useRequiredContext<T>(context: Context<T | undefined>, provider: string): T {
  const value = useContext(context)
  if (value !== undefined) return value
  const message = `This hook needs its provider. Put <${provider}> around the component that uses it.`
  throw new TenonError('MISSING_PROVIDER', message)
}
