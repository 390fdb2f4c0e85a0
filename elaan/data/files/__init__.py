"""A path as files of known formats: each is named by its content, and unpacked if need be."""
