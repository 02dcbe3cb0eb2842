// Loaded before loomdex, to report the most memory that the process ever held.
process.on('exit', () => console.log(`peak ${process.resourceUsage().maxRSS} KiB`));
