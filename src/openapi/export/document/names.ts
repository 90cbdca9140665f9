/** `users.get-one` becomes `UsersGetOne`, and `USER_NOT_FOUND` becomes `UserNotFound`. */
export function pascalCase(text: string): string {
  const words = text.match(/[\p{L}\p{M}\p{N}]+/gu) ?? []
  return words
    .map((word) => (word === word.toUpperCase() ? word.toLowerCase() : word))
    .map((word) => word.charAt(0).toUpperCase() + word.slice(1))
    .join('')
}

export function camelCase(text: string): string {
  const name = pascalCase(text)
  return name.charAt(0).toLowerCase() + name.slice(1)
}

/** The name itself if OpenAPI allows it as a key of `components`, or else the nearest that is. */
export function componentName(name: string, fallback: string): string {
  if (/^[\w.-]+$/.test(name)) return name
  return pascalCase(name).normalize('NFKD').replace(/\W/g, '') || fallback
}

/** Takes `wanted`, or if that is taken the first free one of `wanted2`, `wanted3` and so on. */
export function claimName(taken: Set<string>, wanted: string): string {
  let name = wanted
  for (let count = 2; taken.has(name); count++) name = `${wanted}${count}`
  taken.add(name)
  return name
}

/** Orders by code unit, so that the result does not depend on the locale. */
export function compareText(a: string, b: string): number {
  return Number(a > b) - Number(a < b)
}
