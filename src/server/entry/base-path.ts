/** Removes `basePath` from the start of a path, which may include a query. */
export function below(basePath: string, target: string): string {
  if (!basePath || !target.startsWith(basePath)) return target
  const rest = target.slice(basePath.length)
  if (rest.startsWith('/')) return rest
  return rest === '' || rest.startsWith('?') ? `/${rest}` : target
}
