import { readFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { defineConfig } from 'vitest/config'

const manifest = JSON.parse(readFileSync(new URL('package.json', import.meta.url), 'utf8'))

/** Lets tests and examples import `tenonkit/…` by name and get the source. */
const alias = Object.entries<{ default?: string }>(manifest.exports).flatMap(([subpath, entry]) => {
  if (!entry.default) return []
  const source = entry.default.replace('./dist/', './src/').replace(/\.js$/, '.ts')
  return {
    find: new RegExp(`^tenonkit${subpath.slice(1)}$`),
    replacement: fileURLToPath(new URL(source, import.meta.url)),
  }
})

/** Suites that need more than Node and this checkout, each in its own folder under `tests/`. */
const slowSuites = ['browser', 'package', 'conformance']

export default defineConfig({
  resolve: { alias },
  test: {
    projects: [
      {
        extends: true,
        test: {
          name: 'unit',
          include: ['{src,tests,examples}/**/*.test.ts'],
          exclude: ['**/node_modules/**', ...slowSuites.map((name) => `tests/${name}/**`)],
          testTimeout: 30_000,
        },
      },
      {
        extends: true,
        test: {
          name: 'types',
          include: [],
          typecheck: {
            enabled: true,
            include: ['{src,tests}/**/*.test-d.ts'],
            tsconfig: 'tsconfig.type-tests.json',
          },
        },
      },
      ...slowSuites.map((name) => ({
        extends: true as const,
        test: {
          name,
          include: [`tests/${name}/**/*.test.ts`],
          testTimeout: 300_000,
          hookTimeout: 300_000,
        },
      })),
    ],
  },
})
