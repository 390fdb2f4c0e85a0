/* A browser reports a folder and a cut connection alike, so the file itself is tried. */
elaan.whyUnsent = async (file) => {
  try {
    await (file.size ? file.slice(0, 1) : file).arrayBuffer();
  } catch {
    return `${file.name} cannot be read. If it is a folder, zip it or drop the files inside.`;
  }
  return `${file.name} was not sent, because the connection to ELAAN’s server was cut. Add it again.`;
};
