#error The configuration excludes this file.
