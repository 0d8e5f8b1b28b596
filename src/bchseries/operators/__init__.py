"""The series on matrices and on the operator types of other libraries."""
