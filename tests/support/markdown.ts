const FENCE = /^( *)(`{3,})(.*)\n([\s\S]*?)^\1\2$/gm

const proseOf = (markdown: string) => markdown.replace(FENCE, '')

/** The targets of a page's relative links. */
export function linksOf(markdown: string) {
  const text = proseOf(markdown).replace(/`[^`\n]*`/g, '')
  return [...text.matchAll(/\]\(([^)\s]+)[^)]*\)/g)]
    .map(([, target = '']) => target)
    .filter((target) => !/^[a-z]+:/.test(target))
}

/** The anchors that GitHub gives a page's headings. */
export function anchorsOf(markdown: string) {
  return [...proseOf(markdown).matchAll(/^#+ (.*)/gm)].map(([, heading = '']) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, '')
      .replaceAll(' ', '-'),
  )
}

/**
 * A page's TypeScript snippets as files, by the convention in CONTRIBUTING.md. Code keeps the line
 * numbers that it has in the page.
 */
export function modulesOf(markdown: string) {
  const modules: Record<string, string> = {}
  let name: string | undefined
  for (const { 3: info = '', 4: code, index } of markdown.matchAll(FENCE)) {
    const [language = '', mark] = info.trim().split(/\s+/)
    if (!/^(tsx?|typescript)$/.test(language) || mark === 'fragment') continue
    const line = markdown.slice(0, index).split('\n').length

    if (!mark) name = `line-${line}.${language === 'tsx' ? 'tsx' : 'ts'}`
    else if (mark.startsWith('file=')) name = mark.slice('file='.length)
    else if (mark !== 'continued' || !name) throw new Error(`Line ${line}: cannot use "${mark}".`)

    const before = modules[name] ?? ''
    modules[name] = before + '\n'.repeat(line + 1 - before.split('\n').length) + code
  }
  return modules
}
