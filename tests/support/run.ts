import { execFile } from 'node:child_process'

// `npm run` describes this package in variables, which an npm in another folder would act on.
const inherited = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(package_|lifecycle_|config_(local_)?prefix$)/i.test(name),
  ),
)

/** Runs a program without a shell. A non-zero exit is a result like any other. */
export function attempt(cwd: string, [program, ...args]: string[], env = inherited) {
  return new Promise<{ code: number | string; stdout: string; stderr: string }>((resolve) => {
    const options = { cwd, env, timeout: 280_000, maxBuffer: 2 ** 26 }
    execFile(program as string, args, options, (error, stdout, stderr) =>
      resolve({ code: error ? (error.code ?? String(error.signal)) : 0, stdout, stderr }),
    )
  })
}

/** Runs a program and gives its stdout. Throws with all of its output if it fails. */
export async function run(cwd: string, command: string[]) {
  const { code, stdout, stderr } = await attempt(cwd, command)
  if (code === 0) return stdout
  throw new Error(`${command.join(' ')} ended with ${code}:\n${stdout}${stderr}`)
}
