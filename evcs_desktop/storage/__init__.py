"""The program's own files, and reading and writing any file safely."""
