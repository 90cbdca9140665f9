export type { OperationContext, TemplateContext } from '../../codegen/generate/context.js'
export type { CheckConfig, CommandConfig, Config, ModuleConfig, OutputConfig } from './config.js'
export { defineConfig } from './config.js'
