"""Each format has one reader, which turns a file's bytes into tables."""
