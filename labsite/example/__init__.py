"""The example lab that `labsite demo` serves. Its people, customers and references are made up."""
