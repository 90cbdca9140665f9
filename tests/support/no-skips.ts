import type { Reporter } from 'vitest/node'

/** Fails a run in which a test was skipped or left to do, since that test has shown nothing. */
export const noSkips: Reporter = {
  onTestRunEnd(modules) {
    for (const module of modules) {
      for (const test of module.children.allTests('skipped')) {
        console.error(`Skipped, which counts as a failure: ${module.moduleId} > ${test.fullName}`)
        process.exitCode = 1
      }
    }
  },
}
