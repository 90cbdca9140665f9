import { checkOptionNames, invalidOption, unavailable } from '../../../common/error.js'
import { checkTexts, secureUrl } from '../../check-options.js'
import {
  authorizationUrl,
  type ClientOptions,
  callProvider,
  emailNotVerified,
  ignoreRejection,
  type LoginProvider,
  redeemCode,
} from './provider.js'

interface GithubOptions extends ClientOptions {
  /** The URL of a GitHub Enterprise Server. */
  readonly enterpriseUrl?: string
}

interface Profile {
  readonly id: number
  readonly login: string
  readonly name: string | null
}

interface Address {
  readonly email: string
  readonly primary: boolean
  readonly verified: boolean
}

const OWNER = 'githubLogin()'

/** Logging in with GitHub, which has OAuth but no OpenID. */
export function githubLogin(options: GithubOptions): LoginProvider {
  checkOptionNames(OWNER, options, ['clientId', 'clientSecret', 'scopes', 'enterpriseUrl'])
  const { clientId, clientSecret, scopes = ['read:user', 'user:email'], enterpriseUrl } = options
  checkTexts(OWNER, { clientId, clientSecret })
  const site = secureUrl(OWNER, enterpriseUrl ?? 'https://github.com').origin
  const api = enterpriseUrl ? `${site}/api/v3` : 'https://api.github.com'
  const server = {
    issuer: `${site}/login/oauth`,
    authorization_endpoint: `${site}/login/oauth/authorize`,
    token_endpoint: `${site}/login/oauth/access_token`,
    token_endpoint_auth_methods_supported: ['client_secret_post'],
  }
  const client = { server, clientId, clientSecret, scopes }

  async function read<T>(path: string, token: string): Promise<T> {
    const url = new URL(api + path)
    const headers = {
      accept: 'application/vnd.github+json',
      authorization: `Bearer ${token}`,
      'user-agent': 'tenonkit',
    }
    const response = await callProvider(url, ({ signal }) => fetch(url, { headers, signal }))
    const body = await response.json().catch(() => undefined)
    if (response.ok && body) return body
    throw unavailable(`${url} answered ${response.status}. Check that the app may read emails.`)
  }

  const identify: LoginProvider['identify'] = async (parameters, attempt) => {
    // GitHub reports OAuth errors with status 200, which standard response handling cannot parse.
    const { access_token, error } = await (await redeemCode(client, parameters, attempt)).json()
    if (error === 'bad_verification_code' || error === 'invalid_grant') return undefined
    if (error === 'unverified_user_email') throw emailNotVerified()
    if (!access_token) throw invalidOption(`GitHub answered "${error}". Check the app's settings.`)
    // The address on the profile is optional, and does not say whether it is verified.
    const [profile, addresses] = await Promise.all([
      read<Profile>('/user', access_token),
      read<Address[]>('/user/emails', access_token),
    ])
    const primary = addresses.find((address) => address.primary)
    return {
      subject: `${profile.id ?? ''}`,
      email: primary?.email,
      emailVerified: primary?.verified === true,
      name: profile.name ?? profile.login,
    }
  }

  return {
    authorizationUrl: (attempt) => authorizationUrl(client, attempt),
    identify: (parameters, attempt) => identify(parameters, attempt).catch(ignoreRejection),
  }
}
