import {
  getValidatedIdTokenClaims,
  type IDToken,
  processAuthorizationCodeResponse,
  processUserInfoResponse,
  type UserInfoResponse,
  userInfoRequest,
} from 'oauth4webapi'
import { checkOptionNames } from '../../../common/error.js'
import { checkTexts, secureUrl } from '../../check-options.js'
import { discovery } from '../../providers/discovery.js'
import {
  authorizationUrl,
  type ClientOptions,
  callProvider,
  ignoreRejection,
  type LoginProvider,
  redeemCode,
  type SocialUser,
} from './provider.js'

interface OidcLoginOptions extends ClientOptions {
  readonly issuer: string
}

/** Logging in through any OpenID provider, by the code flow with PKCE, state and a nonce. */
export function oidcLogin(options: OidcLoginOptions): LoginProvider {
  checkOptionNames('oidcLogin()', options, ['issuer', 'clientId', 'clientSecret', 'scopes'])
  const { issuer, clientId, clientSecret, scopes = ['email', 'profile'] } = options
  checkTexts('oidcLogin()', { issuer, clientId, clientSecret })
  const discover = discovery('oidcLogin()', issuer)
  const settings = { clientId, clientSecret, scopes: [...new Set(['openid', ...scopes])] }
  const client = { client_id: clientId }

  const identify: LoginProvider['identify'] = async (parameters, attempt) => {
    const server = await discover()
    const response = await redeemCode({ ...settings, server }, parameters, attempt)
    const tokens = await processAuthorizationCodeResponse(server, client, response, {
      expectedNonce: attempt.nonce,
      requireIdToken: true,
    })
    const claims = getValidatedIdTokenClaims(tokens) as IDToken
    // A provider may return a claim only from userinfo, as Okta does with `email_verified`.
    const isWhole = claims.email && claims.email_verified !== undefined
    if (isWhole || !server.userinfo_endpoint) return userOf(claims)

    const details = await callProvider(
      secureUrl('The userinfo endpoint', server.userinfo_endpoint),
      (how) => userInfoRequest(server, client, tokens.access_token, how),
    )
    return userOf(await processUserInfoResponse(server, client, claims.sub, details))
  }

  return {
    authorizationUrl: async (attempt) =>
      authorizationUrl({ ...settings, server: await discover() }, attempt),
    identify: (parameters, attempt) => identify(parameters, attempt).catch(ignoreRejection),
  }
}

/** Logging in with Google. */
export function googleLogin(options: ClientOptions): LoginProvider {
  checkOptionNames('googleLogin()', options, ['clientId', 'clientSecret', 'scopes'])
  checkTexts('googleLogin()', { clientId: options.clientId, clientSecret: options.clientSecret })
  return oidcLogin({ ...options, issuer: 'https://accounts.google.com' })
}

function userOf({ sub, email, email_verified, name }: IDToken | UserInfoResponse): SocialUser {
  return {
    subject: sub,
    email: typeof email === 'string' ? email : undefined,
    emailVerified: email_verified === true || email_verified === 'true',
    name: typeof name === 'string' ? name : undefined,
  }
}
