// Reports how many milliseconds one import takes in a fresh process.
const start = performance.now();
await import(process.argv[2]);
process.send(performance.now() - start);
