// Addresses as 128-bit numbers, with IPv4 as IPv4-mapped IPv6, so that one comparison serves
// both. `node:net` could do this, but policies also run where there is no Node.

const IPV4_SPACE = 0xffffn

export function parseAddress(text: string): bigint | undefined {
  // Some proxies add the client's port.
  const bare = text.replace(/^\[(.*)\](?::\d+)?$|^([\d.]+):\d+$/, '$1$2').replace(/%.*/, '')
  if (!/^[\da-f:.]+$/i.test(bare)) return undefined
  const url = `http://[${bare.includes(':') ? '' : '::ffff:'}${bare}]`
  if (!URL.canParse(url) || !/[:.]/.test(bare)) return undefined
  const [head = [], tail = []] = new URL(url).hostname
    .slice(1, -1)
    .split('::')
    .map((half) => half.split(':').filter(Boolean))
  const groups = [...head, ...Array(8 - head.length - tail.length).fill('0'), ...tail]
  return BigInt(`0x${groups.map((group) => group.padStart(4, '0')).join('')}`)
}

/** Parses an address or a CIDR range such as `10.0.0.0/8`, and returns a matcher for it. */
export function parseRange(text: string): ((address: bigint) => boolean) | undefined {
  const [, start = '', length] = /^([^/]+)(?:\/(\d+))?$/.exec(text) ?? []
  const first = parseAddress(start)
  const free = length === undefined ? 0 : (start.includes(':') ? 128 : 32) - Number(length)
  if (first === undefined || free < 0) return undefined
  return (address) => address >> BigInt(free) === first >> BigInt(free)
}

/** The network that one client likely controls: an IPv4 address, or a whole /64 of IPv6. */
export function networkOf(text: string): string {
  const ipv4 = /^(?:::ffff:)?(\d+\.\d+\.\d+\.\d+)(?::\d+)?$/.exec(text)?.[1]
  const address = ipv4 ? undefined : parseAddress(text)
  if (address === undefined) return ipv4 ?? text
  if (address >> 32n !== IPV4_SPACE) return `${(address >> 64n).toString(16)}/64`
  return [24n, 16n, 8n, 0n].map((shift) => (address >> shift) & 255n).join('.')
}
