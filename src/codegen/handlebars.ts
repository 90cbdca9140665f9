// The build points this at a copy of Handlebars' one-file form. The package itself would install a
// minifier and a command that Tenon never runs, and add a quarter to the size of an install.
export { default as Handlebars } from 'handlebars'
