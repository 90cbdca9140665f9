/** A request's path, or path and query, as seen from where the server is mounted. */
export function below(basePath: string, target: string): string {
  if (!basePath || !target.startsWith(basePath)) return target
  const rest = target.slice(basePath.length)
  if (rest.startsWith('/')) return rest
  return rest === '' || rest.startsWith('?') ? `/${rest}` : target
}
