// The map kernel's entry points, in AssemblyScript.
export { writeLayer } from './crop';
export { listCells, listThinned, setBuffers, setGrid } from './walk';
