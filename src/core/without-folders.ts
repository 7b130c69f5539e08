/** The folders of an absolute path. One alone names no user, and may be no folder, as in a ROS topic. */
const FOLDERS = [
  // Only between quotes, or on Windows, is it clear that a space does not end the path.
  /(?<=["'])\/(?:(?:[^/\n"']|'(?=\p{L}))+\/){2,}/gu,
  /(?<![\p{L}\p{N}])[A-Za-z]:\\+(?:[^\\/:\n"]+\\+){2,}/gu,
  /(?<![\p{L}\p{N}.…~/_-])(?:file:\/\/|[A-Za-z]:)?\/(?:[^\s/]+\/){2,}/gu,
];

/**
 * An error as it is stored, with only the names of the files that it mentions. It then shows no user's name, and is the
 * same on every machine.
 */
export const withoutFolders = (error: string): string =>
  FOLDERS.reduce((text, folders) => text.replace(folders, '…/'), error);
