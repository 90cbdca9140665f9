/** 128 bits that nobody can foresee. `randomUUID` is missing from pages not served over HTTPS. */
export const randomToken = (): string => crypto.getRandomValues(new Uint32Array(4)).join('-')
