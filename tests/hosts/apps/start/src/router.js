import { createRouter } from '@tanstack/react-router'
import { routeTree } from './dist/routes.ts'

export const getRouter = () => createRouter({ routeTree })
