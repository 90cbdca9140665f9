export { mountReact } from './mount-react.js'
export { renderReact } from './render-react.js'
