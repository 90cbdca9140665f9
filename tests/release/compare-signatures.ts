import { at, type Fault, type Flow, firstFault } from './fault.js'

/** Each overload of the release needs one of today that can stand in for it. */
export function compareSignatures(types, [before, after], flow: Flow): Fault {
  return firstFault(before, (was, index) => {
    const faultWith = (now) => compareSignature(types, [was, now], flow)
    const fault = after[index] ? faultWith(after[index]) : `: lost overload ${index + 1}`
    return fault && after.every(faultWith) ? fault : undefined
  })
}

function compareSignature(types, [was, now], flow: Flow): Fault {
  const { checker } = types
  const [before, after] = [was.getParameters(), now.getParameters()]
  const back = flow === 'in' ? 'out' : 'in'
  const inParameter = (one, index) => {
    if (!after[index]) return ': is gone'
    return types.compare(checker.getTypeOfSymbol(one), checker.getTypeOfSymbol(after[index]), back)
  }
  // Tenon may give a program's callback more arguments, but not ask a program for more.
  if (flow === 'out' && requiredBy(now) > requiredBy(was)) return '(): needs more arguments'
  return (
    types.typeParameters(was.getTypeParameters(), now.getTypeParameters()) ??
    firstFault(before, (one, index) => at(`(${one.name})`, inParameter(one, index))) ??
    at('()', types.compare(was.getReturnType(), now.getReturnType(), flow)) ??
    at('()', comparePredicates(types, [was, now]))
  )
}

const requiredBy = (signature) =>
  signature.getParameters().filter(({ valueDeclaration }) => {
    const node = valueDeclaration?.resolve()
    return node && !node.questionToken && !node.dotDotDotToken
  }).length

function comparePredicates(types, signatures): Fault {
  const [was, now] = signatures.map((one) => types.checker.getTypePredicateOfSignature(one))
  if (!was) return
  if (was.kind !== now?.kind || was.parameterIndex !== now.parameterIndex)
    return ': no longer narrows'
  return was.type && types.bothWays(was.type, now.type)
}
