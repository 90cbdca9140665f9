/** Escapes text as a JavaScript string literal that is safe to put in generated code. */
export function quote(text: string): string {
  if (/^[ -&(-[\]-~]*$/.test(text)) return `'${text}'`
  const escaped = JSON.stringify(text).replace(/[\u2028-\u202e\u2066-\u2069]/g, unicodeEscape)
  if (text.includes("'")) return escaped
  return `'${escaped.slice(1, -1).replace(/\\./g, (pair) => (pair === '\\"' ? '"' : pair))}'`
}

export const unicodeEscape = (character: string): string =>
  `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`
