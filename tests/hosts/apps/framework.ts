// What the apps that a framework builds import, as `dist/framework.js`.
export { toNext } from 'tenonkit/next'
export { createApp } from '../app.js'
