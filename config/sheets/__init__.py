"""The one reader of users' tables: from a file's bytes to rows of named values."""
