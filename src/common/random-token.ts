/** 128 secure random bits. `randomUUID` is missing from pages not served over HTTPS. */
export const randomToken = (): string => crypto.getRandomValues(new Uint32Array(4)).join('-')
