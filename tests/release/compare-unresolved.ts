import { TypeFlags } from 'typescript/sync'
import { type Fault, type Flow, firstFault } from './fault.js'

/** Whether a type waits for a type argument, as `T['id']` does, and so has no members to compare. */
export function isUnresolved(type): boolean {
  if (type.isMappedType()) return isUnresolved(type.getConstraintType())
  if (type.isIntersectionType() || type.isUnionType()) {
    return type
      .getTypes()
      .some((part) => isUnresolved(part) || (type.isIntersectionType() && !part.isObjectType()))
  }
  return Boolean(type.flags & TypeFlags.Instantiable)
}

/** Two such types of one kind give the same for every argument if they are built of the same parts. */
export function compareUnresolved(types, [was, now], flow: Flow): Fault {
  const alike = (part) => types.bothWays(part(was), part(now))
  const fits = (part) => types.compare(part(was), part(now), flow)
  const differs = (part) => (part(was) === part(now) ? undefined : types.changed(was, now))

  if (was.isConditionalType()) {
    types.pair(was.getRoot().inferTypeParameters, now.getRoot().inferTypeParameters)
    return (
      differs((type) => type.getRoot().isDistributive) ??
      alike((type) => type.getCheckType()) ??
      alike((type) => type.getExtendsType()) ??
      fits((type) => type.getTrueType()) ??
      fits((type) => type.getFalseType())
    )
  }
  if (was.isMappedType() && now.isMappedType()) {
    types.pair([was.getTypeParameter()], [now.getTypeParameter()])
    return (
      differs((type) => type.getSymbol().declarations[0].resolve().questionToken?.kind) ??
      alike((type) => type.getConstraintType()) ??
      alike((type) => type.getNameType() ?? type.getTypeParameter()) ??
      fits((type) => type.getTemplateType())
    )
  }
  if (was.isIndexedAccessType()) {
    return alike((type) => type.getIndexType()) ?? fits((type) => type.getObjectType())
  }
  if (was.isIndexType()) return alike((type) => type.getTarget())
  if (was.isStringMappingType()) {
    return differs((type) => type.getSymbol().id) ?? alike((type) => type.getTarget())
  }
  if (was.isTemplateLiteralType() || was.isIntersectionType()) {
    return (
      differs((type) => JSON.stringify([type.texts, type.getTypes().length])) ??
      firstFault(was.getTypes(), (_, index) => fits((type) => type.getTypes()[index]))
    )
  }
  return types.changed(was, now)
}
