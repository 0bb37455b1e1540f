// The build that carries its WebAssembly inside it has the same interface, and no types of its own.
declare module 'sql.js/dist/sql-wasm-inline.js' {
  export { default } from 'sql.js';
}
