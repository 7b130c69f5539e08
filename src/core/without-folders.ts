/** An absolute path or a file URL, up to its last part. A folder's name may hold single spaces. */
const FOLDERS = /(?<![^\s("'`=])(?:file:|[A-Za-z]:)?[/\\]+(?:[^\s/\\]+(?: [^\s/\\]+)*[/\\]+)+/g;

/**
 * An error as it is stored, with only the names of the files that it mentions. It then shows no user's name, and is the
 * same on every machine.
 */
export const withoutFolders = (error: string): string => error.replace(FOLDERS, '…/');
