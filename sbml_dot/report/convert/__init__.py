"""The findings, record and text of `convert`, `analyze` and `verify`."""
