/** The build replaces this with the package's version. */
declare const STITCH_VERSION: string | undefined;

export const VERSION = typeof STITCH_VERSION === 'string' ? STITCH_VERSION : 'development';
